"""A machine that is short of something gives the product or names the cure, and never a signal."""

import os
import resource
import shutil
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from support.jobs import FOUR_OF_SIX, Product, Tracker
from support.programs import BIN_DIR, TIME_LIMIT, command, run

SANITIZED = "-fsanitize" in os.environ.get("CFLAGS", "")
unsanitized = pytest.mark.skipif(SANITIZED, reason="the sanitizers need what this test takes away")


def submit_limited(product, limit, value, *flags):
    """Checks the outcome under one resource limit. Gives the error, or None for a product."""
    product.output.unlink(missing_ok=True)
    with Tracker("submit", *product.flags, *flags,
                 preexec_fn=lambda: resource.setrlimit(limit, (value, value))) as tracker:
        tracker.finish(status=None)
    assert tracker.process.returncode in (0, 1, 2), (value, tracker.stderr)
    if tracker.process.returncode == 0:
        return product.check()
    assert not product.output.exists()
    return tracker.stderr


def submit_with_small_mount(product, directory, size, *flags):
    """Runs a job that sees a tiny file system at `directory`, in a mount namespace of its own."""
    unshare = ["unshare", "--map-root-user", "--mount"]
    mount = f'mount -t tmpfs -o size={size},mode=700 none "$0"'
    if subprocess.run([*unshare, "sh", "-c", mount, directory], capture_output=True).returncode:
        pytest.skip("cannot mount in a namespace")
    return subprocess.run([*unshare, "sh", "-c", f'{mount} && exec "$@"', directory,
                           *command("agdmm-job", "submit", *product.flags, *flags)],
                          capture_output=True, text=True, timeout=TIME_LIMIT)


def test_a_small_dev_shm_is_no_obstacle():
    product = Product()
    result = submit_with_small_mount(product, "/dev/shm", "4k", *FOUR_OF_SIX, "--workers", 2)
    assert result.returncode == 0, result.stderr
    product.check()


def test_a_full_disk_under_the_output_is_named():
    os.mkdir("small")
    result = submit_with_small_mount(Product(), "small", "4k", "-o", "small/C.npy")
    assert result.returncode in (1, 2) and "small/C.npy" in result.stderr
    assert "space" in result.stderr


def test_a_full_disk_under_the_job_directory_costs_only_the_checkpoint():
    os.mkdir("small")
    product = Product()
    result = submit_with_small_mount(product, "small", "12k", "--jobs-dir", "small", *FOUR_OF_SIX,
                                     "--checkpoint")
    assert result.returncode == 0, result.stderr
    assert "without a checkpoint" in result.stderr
    product.check()


def test_a_limit_on_file_size_is_named():
    assert "ulimit -f" in submit_limited(Product(), resource.RLIMIT_FSIZE, 8192)


@unsanitized
def test_any_limit_on_open_files():
    product = Product()
    errors = [submit_limited(product, resource.RLIMIT_NOFILE, files, *FOUR_OF_SIX, "--workers", 12)
              for files in [*range(5, 26), 32, 64]]
    assert errors[0] and not errors[-1]
    assert all("ulimit -n" in error for error in errors if error)


@unsanitized
def test_any_limit_on_memory():
    product = Product(251, (1500, 20, 1500))
    errors = [submit_limited(product, resource.RLIMIT_AS, megabytes << 20, *FOUR_OF_SIX,
                             "--workers", 2)
              for megabytes in [*range(24, 120, 8), 4096]]
    assert errors[0] and not errors[-1]
    assert all("memory" in error for error in errors if error), errors


@unsanitized
@pytest.mark.skipif(os.geteuid() != 0, reason="needs root, to become a user with no other process")
def test_any_limit_on_processes():
    user = 2_000_000 + os.getpid()
    with tempfile.TemporaryDirectory() as home:
        product = Product(directory=home)
        for program in ("agdmm-job", "agdmm-worker"):
            shutil.copy(BIN_DIR / program, home)
        os.chown(home, user, user)
        statuses = []
        for most in [*range(1, 14), 100]:
            product.output.unlink(missing_ok=True)
            result = subprocess.run(
                ["prlimit", f"--nproc={most}", f"{home}/agdmm-job", "submit", "--jobs-dir",
                 f"{home}/jobs", *map(str, [*product.flags, *FOUR_OF_SIX]), "--workers", "3"],
                user=user, group=user, cwd=home, capture_output=True, text=True, timeout=TIME_LIMIT)
            statuses.append(result.returncode)
            if result.returncode == 0:
                product.check()
            else:
                assert result.returncode == 1 and "ulimit -u" in result.stderr, result
    assert (statuses[0], statuses[-1]) == (1, 0)


def test_a_job_that_cannot_fit_is_refused_with_its_size():
    operand = '{"random": {"rows": 4000000, "cols": 4000000, "seed": 1}}'
    Path("huge.json").write_text(f'{{"field": 251, "a": {operand}, "b": {operand}}}')
    result = run("agdmm-job", "submit", "huge.json", "-o", "/dev/null", status=2)
    assert "TiB" in result.stderr


@pytest.mark.parametrize("closed", ["descriptor", "pipe"])
def test_a_closed_stdout_does_not_lose_the_product(closed):
    product = Product()
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run(command("agdmm-job", "submit", *product.flags), stdout=writer,
                            stderr=subprocess.PIPE, text=True, timeout=TIME_LIMIT,
                            preexec_fn=(lambda: os.close(1)) if closed == "descriptor" else None)
    os.close(writer)
    assert result.returncode == 1 and "standard output" in result.stderr
    product.check()


def test_concurrent_jobs_do_not_disturb_each_other():
    products = []
    for q in (2, 9, 16, 251, 16, 16):
        directory = Path(f"job{len(products)}")
        directory.mkdir()
        products.append(Product(q, seed=len(products), directory=directory))
    with ExitStack() as stack:
        trackers = [stack.enter_context(Tracker("submit", *product.flags, "--workers", 3,
                                                "--inject", "delay=0.05"))
                    for product in products]
        assert len({tracker.finish()["id"] for tracker in trackers}) == len(products)
    for product in products:
        product.check()
