"""Shared memory and sockets on hosts that are short of something, or shared with other users."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from support.cluster import SANITIZED, Cluster, Job, free_port
from support.programs import BIN_DIR, TIME_LIMIT

NOBODY = 65534
UNUSED_USER = 61234
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can be another user")


@pytest.mark.parametrize("mount_options", ["size=64k", "ro"])
def test_a_job_needs_no_room_in_dev_shm(mount_options):
    with Cluster() as cluster:
        within, _ = cluster.namespace("--mount", "--net")
        cluster.shell(f"mount -t tmpfs -o {mount_options} none /dev/shm", within)
        job = Job("job", 251, 600, 600, 600)
        job.tracker = cluster.start([*within, "agdmm-job", "submit", *job.arguments,
                                     "--workers", 2])
        job.finish()


def greets(address, user):
    """Whether the socket starts a conversation with this user."""
    child = os.fork()
    if child == 0:
        try:
            os.setuid(user)
            with socket.socket(socket.AF_UNIX) as connection:
                connection.connect(address)
                os._exit(0 if connection.recv(1) else 1)
        finally:
            os._exit(2)
    return {0: True, 1: False}[os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])]


@needs_root
def test_the_local_socket_is_closed_to_other_users():
    with Cluster() as cluster:
        job = Job("job", 7, 20, 20, 20)
        job.tracker = cluster.start(["agdmm-job", "submit", *job.arguments, "--workers", 1,
                                     "--inject", "delay=1000"])
        pid = job.wait_for(lambda: job.pids_with("join"), "a worker")[0]
        endpoint = Path(f"/proc/{pid}/cmdline").read_text().split("\0")[2]
        address = endpoint.replace("ipc://@", "\0")
        assert greets(address, 0) and not greets(address, NOBODY)


def errors_of_worker(program, limit, values, **options):
    """What a worker with no tracker says at each value of a limit. It must never abort."""
    errors = []
    for value in values:
        result = subprocess.run(
            ["prlimit", f"--{limit}={value}", program, "--insecure", "--wait", "0.01", "--quiet",
             "--connect", f"tcp://127.0.0.1:{free_port()}"],
            capture_output=True, text=True, timeout=TIME_LIMIT, **options)
        assert result.returncode == 1 or "shared librar" in result.stderr, (value, result.stderr)
        errors.append(result.stderr)
    assert "found no job" in errors[-1]
    return "".join(errors)


def test_a_worker_names_a_low_limit_on_files():
    assert "ulimit -n" in errors_of_worker(BIN_DIR / "agdmm-worker", "nofile", range(8, 26))


@pytest.mark.skipif(SANITIZED, reason="the sanitizers need terabytes of address space")
def test_a_worker_names_a_low_limit_on_memory():
    sizes = [megabytes << 20 for megabytes in [*range(16, 64, 4), 1024]]
    assert "ulimit -v" in errors_of_worker(BIN_DIR / "agdmm-worker", "as", sizes)


@needs_root
@pytest.mark.skipif(SANITIZED, reason="the leak checker needs a process of its own")
def test_a_worker_names_a_low_limit_on_processes():
    with tempfile.TemporaryDirectory(dir="/tmp") as directory:
        os.chmod(directory, 0o755)
        program = shutil.copy(BIN_DIR / "agdmm-worker", directory)
        assert "ulimit -u" in errors_of_worker(program, "nproc", [1, 2, 3, 4, 64],
                                               user=UNUSED_USER, cwd=directory)
