"""Bash completion offers what the programs take."""

import subprocess
from pathlib import Path

import pytest

from support.programs import BIN_DIR, SOURCE_DIR, TIME_LIMIT, run_json
from support.usage import PROGRAMS, commands, invocations, options

DRIVER = """
source "$0"
COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
read -r _ _ function _ < <(complete -p "${1##*/}")
"$function" "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
for reply in "${COMPREPLY[@]}"; do printf '%s\\n' "$reply"; done
"""


def offers(program, *words):
    """The completions of the last word."""
    result = subprocess.run(
        ["bash", "-c", DRIVER, SOURCE_DIR / "completion/agdmm.bash", BIN_DIR / program, *words],
        capture_output=True, text=True, timeout=TIME_LIMIT)
    assert result.stderr == ""
    return set(result.stdout.splitlines())


@pytest.mark.parametrize("program", PROGRAMS)
def test_every_command_and_option(program):
    assert offers(program, "") >= set(commands(program))
    for words in invocations(program):
        assert offers(*words, "-") == set(options(*words))


def test_prefixes_and_choices():
    assert offers("agdmm-job", "sub") == {"submit"}
    assert offers("agdmm-job", "submit", "--transp") == {"--transpose-a", "--transpose-b"}
    assert offers("agdmm-job", "submit", "--finish", "") == {"rank", "threshold"}
    assert offers("agdmm-job", "submit", "--finish", "=") == {"rank", "threshold"}
    assert offers("agdmm-job", "submit", "--scheme", "=", "poly") == {"polynomial", "polydot"}
    assert offers("agdmm-job", "submit", "--scheme", "r") == {"replicated"}
    assert offers("agdmm-job", "submit", "--workers", "") == set()
    assert offers("agdmm-job", "nonsense", "") == set()


def test_files_and_directories():
    Path("my matrix.npy").touch()
    Path("my jobs").mkdir()
    both = {"my matrix.npy", "my jobs"}
    assert offers("agdmm-matrix", "multiply", "-a", "my") == both
    assert offers("agdmm-matrix", "multiply", "-o", "my") == both
    assert offers("agdmm-matrix", "convert", "my") == both
    assert offers("agdmm-job", "submit", "--json", "my") == both
    assert offers("agdmm-job", "submit", "--jobs-dir", "my") == {"my jobs"}


def test_job_ids():
    Path("A.txt").write_text("matrix field=2 rows=1 cols=1\n1\n")
    job = run_json("agdmm-job", "submit", "-a", "A.txt", "-b", "A.txt", "-o", "C.npy")
    assert offers("agdmm-job", "status", "") == {job["id"]}
