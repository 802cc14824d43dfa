"""The installed library, as a program outside the source tree meets it."""

import json
import os
import re
import shlex
import signal
import subprocess

import numpy as np
import pytest

from support.programs import BUILD_DIR, SOURCE_DIR, TIME_LIMIT

COMPILERS = {"c": ("CC", "cc", "-std=c99"), "c++": ("CXX", "c++", "-std=c++11")}


def output_of(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, timeout=TIME_LIMIT, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def words(variable, default=""):
    return shlex.split(os.environ.get(variable, default))


class Installation:
    def __init__(self, root):
        environment = {name: value for name, value in os.environ.items() if "MAKE" not in name}
        output_of("make", "-C", BUILD_DIR, "install", f"DESTDIR={root}", env=environment)
        self.root = root
        self.library = self.find("libagdmm.so")
        self.flags = output_of("pkg-config", "--cflags", "--libs", "agdmm", env={
            **environment, "PKG_CONFIG_SYSROOT_DIR": str(root),
            "PKG_CONFIG_LIBDIR": str(self.find("agdmm.pc").parent)}).split()

    def find(self, pattern):
        (path,) = self.root.rglob(pattern)
        return path

    def compile(self, example, language="c"):
        variable, default, standard = COMPILERS[language]
        output_of(*words(variable, default), *words("CFLAGS"), standard, "-Wall", "-Wextra",
                  "-Wpedantic", "-Werror", "-x", language, self.find(f"examples/{example}.c"),
                  "-o", example, *words("LDFLAGS"), *self.flags,
                  f"-Wl,-rpath,{self.library.parent}")
        return f"./{example}"


@pytest.fixture(scope="module")
def installation(tmp_path_factory):
    return Installation(tmp_path_factory.mktemp("root"))


@pytest.fixture
def installed(installation, monkeypatch):
    programs = installation.find("bin/agdmm-worker").parent
    monkeypatch.setenv("PATH", str(programs), prepend=os.pathsep)
    return installation


def test_exactly_the_listed_symbols_are_exported_declared_and_documented(installed):
    listed = set((SOURCE_DIR / "tests/api/symbols.txt").read_text().split())
    exported = output_of("nm", "--dynamic", "--defined-only", installed.library).split()[2::3]
    header = re.sub(r"/\*.*?\*/", "", installed.find("agdmm.h").read_text(), flags=re.S)

    assert set(exported) == listed
    assert set(re.findall(r"^AGDMM_API [^;(]*?(\w+)\(", header, flags=re.M)) == listed
    assert set(re.findall(r" Fn (agdmm_\w+)", installed.find("agdmm.3").read_text())) == listed


def test_the_library_cannot_exit_or_take_signals(installed):
    imported = output_of("nm", "--dynamic", "--undefined-only", installed.library)
    forbidden = {"exit", "printf", "puts", "perror", "stdout", "stderr", "signal", "setenv"}
    assert not forbidden & set(re.findall(r" U (\w+)", imported))


@pytest.mark.parametrize("language", COMPILERS)
def test_multiply_example(installed, language):
    """The state is that of round 1 in appendix B of FIPS 197."""
    printed = output_of(installed.compile("multiply", language))
    assert printed == "04 e0\n66 cb\n81 19\ne5 9a\n"


@pytest.mark.parametrize("language", COMPILERS)
def test_files_example(installed, language):
    g = np.random.default_rng(1).integers(0, 7, (20, 50))
    np.save("G.npy", g)
    output_of(installed.compile("files", language), "7", "G.npy", "gram.npy")
    assert np.array_equal(np.load("gram.npy"), g @ g.T % 7)


@pytest.mark.parametrize("language", COMPILERS)
def test_shares_example(installed, language):
    printed = output_of(installed.compile("shares", language))
    assert re.match(r"500 x 700 product from \d+ results; any 28 of the 40", printed)


@pytest.mark.parametrize("language", COMPILERS)
def test_job_example(installed, language):
    summary = json.loads(output_of(installed.compile("job", language), "inject", "stall=0"))
    assert summary["state"] == "done" and summary["verified"]
    assert json.loads(output_of("agdmm-job", "status", summary["id"], "--json"))["state"] == "done"


def test_job_example_is_cancelled_by_ctrl_c(installed):
    with subprocess.Popen([installed.compile("job"), "inject", "delay=task:100"], text=True,
                          stderr=subprocess.PIPE) as job:
        assert any(line.startswith("map") for line in job.stderr)
        job.send_signal(signal.SIGINT)
        assert "stopped on request" in job.stderr.read()
    assert job.returncode == 1


def test_completion_and_manifests_are_installed(installed):
    for program in installed.find("bin/agdmm-worker").parent.iterdir():
        assert "complete -F" in installed.find(f"completions/{program.name}").read_text()
    for manifest in SOURCE_DIR.glob("jobs/*.json"):
        assert installed.find(manifest.name).read_text() == manifest.read_text()
