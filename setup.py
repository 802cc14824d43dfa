"""Builds the Python package, with the library and the programs inside it."""

import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

SOURCE = Path(__file__).resolve().parent
NOT_SOURCE = shutil.ignore_patterns(".*", "*.o", "*.lo", "*.la", "autom4te.cache", "config.status",
                                    "Makefile")
FOLDERS = {"bindings", "build-aux", "completion", "docs", "examples", "include", "jobs", "m4",
           "man", "src", "tests"}
TOP_FILES = {"Makefile.am", "Makefile.in", "README.md", "aclocal.m4", "agdmm.pc.in", "autogen.sh",
             "configure", "configure.ac"}


def run(directory: Path, *command: str) -> None:
    if subprocess.run(command, cwd=directory, check=False).returncode != 0:
        raise SystemExit(f"{' '.join(command)} failed; agdmm's README lists what its build needs")


def copy_source(target: Path) -> None:
    """The checkout may be read-only, or be configured with other options."""
    for path in SOURCE.iterdir():
        if path.name in FOLDERS:
            shutil.copytree(path, target / path.name, ignore=NOT_SOURCE)
        elif path.name in TOP_FILES:
            shutil.copy2(path, target)


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        root = SOURCE / "bindings/python" if self.editable_mode else Path(self.build_lib).resolve()
        with tempfile.TemporaryDirectory(prefix="agdmm-") as name:
            work = Path(name)
            copy_source(work)
            if shutil.which("autoreconf") or not (work / "configure").exists():
                run(work, "sh", "autogen.sh")
            run(work, "sh", "configure", "--quiet", "--disable-tests", "--without-gap",
                "--disable-dependency-tracking", f"CFLAGS={os.environ.get('CFLAGS', '-O2')}")
            run(work, "make", "-s", f"-j{len(os.sched_getaffinity(0))}", "python-package")
            for folder in "bin", "lib":
                shutil.copytree(work / "python/agdmm" / folder, root / "agdmm" / folder,
                                dirs_exist_ok=True)


class SourceWithConfigure(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        run(Path(base_dir), "sh", "autogen.sh")
        shutil.rmtree(Path(base_dir, "autom4te.cache"))


setup(
    version=re.findall(r"AC_INIT\(\[agdmm\], \[(.*?)\]", (SOURCE / "configure.ac").read_text())[0],
    cmdclass={"build_py": BuildWithLibrary, "sdist": SourceWithConfigure},
    # With ctypes, one wheel serves every Python on its platform.
    options={"build": {"build_base": "build-python"},
             "bdist_wheel": {"plat_name": sysconfig.get_platform()}},
)
