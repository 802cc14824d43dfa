"""Runs the code in docs/recipes.md, section by section."""

import os
import re
import subprocess
import sys

import pytest

from support.programs import BIN_DIR, BUILD_DIR, SOURCE_DIR, TIME_LIMIT

RECIPES = (SOURCE_DIR / "docs/recipes.md").read_text()
SECTIONS = dict(section.split("\n", 1) for section in RECIPES.split("\n## ")[1:])
INTERPRETERS = {"sh": ["sh", "-e"], "python": [sys.executable],
                "gap": ["gap", "-l", f";{BUILD_DIR}/gap", "-A", "-b", "-q", "--quitonbreak"]}

needs_gap = pytest.mark.skipif(not (BUILD_DIR / "gap").is_dir() and not os.environ.get("CI"),
                               reason="needs GAP and its headers, Debian's gap-dev")


def interpret(language, code):
    with open(f"script.{language}", "w") as script:
        script.write(code)
    path = os.pathsep.join([str(BIN_DIR), os.environ["PATH"]])
    result = subprocess.run([*INTERPRETERS[language], script.name], stdin=subprocess.DEVNULL,
                            capture_output=True, text=True, timeout=TIME_LIMIT,
                            env={**os.environ, "PATH": path})
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def follow(title, edit=str):
    """Neighbouring blocks in one language make one script. Returns what the last one printed."""
    scripts = []
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", SECTIONS[title], flags=re.M | re.S):
        if scripts and scripts[-1][0] == language:
            scripts[-1][1] += code
        else:
            scripts.append([language, code])
    return [interpret(language, edit(code)) for language, code in scripts][-1]
