"""libagdmm inside a Python program whose NumPy runs on each of Debian's builds of OpenBLAS."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from support.cluster import SANITIZED, lacks
from support.programs import BIN_DIR, BUILD_DIR, TIME_LIMIT

pytestmark = pytest.mark.skipif(SANITIZED, reason="Python is not built with the sanitizers")


@pytest.fixture(autouse=True)
def installed():
    """The library finds its worker in ../bin, so it needs no environment."""
    os.mkdir("lib")
    shutil.copy(BUILD_DIR / ".libs/libagdmm.so", "lib")
    os.symlink(BIN_DIR, "bin")


@pytest.fixture(params=["serial", "pthread", "openmp"])
def openblas(request, monkeypatch):
    directories = list(Path("/usr/lib").glob(f"*/openblas-{request.param}"))
    if not directories:
        lacks(f"libopenblas0-{request.param}")
    if not np.__file__.startswith("/usr/lib/"):
        lacks("python3-numpy; this NumPy brings a BLAS of its own")
    monkeypatch.setenv("LD_LIBRARY_PATH", str(directories[0]))
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    monkeypatch.setenv("OMP_NUM_THREADS", "2")


def run_host(scene):
    host = subprocess.run([sys.executable, Path(__file__).with_name("numpy_host.py"),
                           Path("lib/libagdmm.so").resolve(), scene],
                          capture_output=True, text=True, timeout=TIME_LIMIT)
    assert host.returncode == 0, host.stderr
    return host.stdout


@pytest.mark.parametrize("scene", ["busy", "numpy_after_agdmm"])
def test_the_host_goes_on_with_its_own_blas_settings(openblas, scene):
    assert run_host(scene) == run_host("numpy_alone")


def test_the_host_may_clear_its_environment():
    run_host("without_environment")


def test_a_closed_pipe_does_not_end_the_host():
    assert "Broken pipe" in run_host("closed_pipe")
