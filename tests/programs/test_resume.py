"""The tracker's own death, and resuming from a checkpoint."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest

from support.jobs import FOUR_OF_SIX, Product, Tracker, process_status, wait_until
from support.programs import overridden, run, run_json

PHASES = ["read", "map", "decode", "verify", "write"]
MOMENTS = [*(f'"phase":"{phase}"' for phase in PHASES), '"event":"begin"']


def state_of(job_id):
    return {job["id"]: job["state"] for job in run_json("agdmm-job", "list")}[job_id]


def interrupt(product, pause_at='"rank":3'):
    """Kills a checkpointing job at a moment, and gives its directory."""
    with Tracker("submit", *product.flags, *FOUR_OF_SIX, "--workers", 1, "--checkpoint",
                 pause_at=pause_at) as tracker:
        tracker.signal(signal.SIGKILL)
        tracker.finish(status=-signal.SIGKILL)
    return tracker.jobs_dir / tracker.job_id()


def saved_results(directory):
    return sorted((directory / "checkpoint").glob("*[0-9]*"))


@pytest.mark.parametrize("moment", MOMENTS)
def test_sigkill_leaves_nothing_but_a_job_to_resume(moment):
    product = Product()
    product.output.write_text("precious")
    directory = interrupt(product, moment)
    assert state_of(directory.name) == "interrupted"
    assert product.output.read_text() == "precious"
    assert sorted(os.listdir()) == ["A.npy", "B.npy", "C.npy", "job-directories"]

    assert run_json("agdmm-job", "resume", directory.name)["state"] == "done"
    product.check()
    assert not saved_results(directory)


@pytest.mark.parametrize("moment", MOMENTS)
def test_a_stopped_tracker_goes_on(moment):
    product = Product()
    with Tracker("submit", *product.flags, *FOUR_OF_SIX, pause_at=moment) as tracker:
        assert state_of(tracker.job_id()) == "running"
        tracker.signal(signal.SIGCONT)
        tracker.finish()
    product.check()


def test_frozen_workers_die_with_their_tracker():
    with Tracker("submit", *Product().flags, *FOUR_OF_SIX, "--workers", 3,
                 "--inject", "delay=1000") as tracker:
        tracker.wait_for("join", 3)
        for pid in tracker.worker_pids():
            tracker.signal(signal.SIGSTOP, pid)
        segments = [line for line in Path(f"/proc/{tracker.pid}/maps").read_text().splitlines()
                    if " rw-s " in line]
        assert segments and all(line.endswith("(deleted)") for line in segments)
        tracker.signal(signal.SIGKILL)
        tracker.finish(status=-signal.SIGKILL)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_the_job(number):
    product = Product()
    with Tracker("submit", *product.flags, "--inject", "delay=1000",
                 preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as tracker:
        tracker.wait_for("begin")
        tracker.signal(number)
        assert tracker.finish(status=1)["state"] == "killed"
    assert state_of(tracker.job_id()) == "killed"
    assert not product.output.exists()


@pytest.mark.parametrize("flags, state", [([], "killed"), (["--timeout", 3], "failed")])
def test_a_job_that_is_stuck_in_a_write_still_ends(flags, state):
    product = Product(251, (400, 3, 400))
    os.mkfifo(product.output)
    never_read = os.open(product.output, os.O_RDONLY | os.O_NONBLOCK)
    with Tracker("submit", *product.flags, *flags) as tracker:
        if not flags:
            tracker.wait_for("phase", len(PHASES))
            tracker.signal(signal.SIGTERM)
        assert tracker.finish(status=1)["state"] == state
    os.close(never_read)


def test_resuming_recomputes_no_saved_result():
    product = Product()
    results = run_json("agdmm-job", "resume", interrupt(product).name)["results"]
    assert (results["restored"], results["issued"], results["received"]) == (3, 1, 4)
    product.check()


def test_a_complete_checkpoint_needs_no_worker():
    product = Product()
    directory = interrupt(product, '"phase":"write"')
    results = run_json("agdmm-job", "resume", directory.name,
                       env={"AGDMM_WORKER": "/bin/false"})["results"]
    assert (results["restored"], results["issued"]) == (4, 0)
    product.check()


def test_resuming_survives_a_torn_record_and_damaged_results():
    product = Product()
    directory = interrupt(product)
    with open(directory / "events.jsonl", "a") as log:
        log.write('{"time":9,"event":"res')
    flipped, cut = saved_results(directory)[:2]
    content = bytearray(flipped.read_bytes())
    content[len(content) // 2] ^= 1
    flipped.write_bytes(content)
    os.truncate(cut, 100)

    assert run_json("agdmm-job", "resume", directory.name)["results"]["restored"] == 1
    product.check()
    assert state_of(directory.name) == "done"


def test_a_saved_lie_is_rejected_on_resuming():
    product = Product()
    with Tracker("submit", *product.flags, *FOUR_OF_SIX, "--workers", 1, "--checkpoint",
                 "--inject", "corrupt=0", pause_at='"rank":2') as tracker:
        tracker.signal(signal.SIGKILL)
        tracker.finish(status=-signal.SIGKILL)
    assert run_json("agdmm-job", "resume", tracker.job_id())["results"]["rejected"] == 2
    product.check()


def test_resuming_refuses_a_changed_operand_and_keeps_the_checkpoint():
    product = Product()
    directory = interrupt(product)
    changed = product.b.copy()
    changed[5, 7] ^= 1
    np.save("B.npy", changed)
    assert "changed" in run("agdmm-job", "resume", directory.name, status=2).stderr
    assert not product.output.exists()

    np.save("B.npy", product.b)
    assert run_json("agdmm-job", "resume", directory.name)["results"]["restored"] == 3
    product.check()


def test_a_running_job_cannot_be_resumed():
    with Tracker("submit", *Product().flags, "--inject", "delay=1000") as tracker:
        tracker.wait_for("begin")
        assert "running" in run("agdmm-job", "resume", tracker.job_id(), status=2).stderr


def test_a_detached_job_prints_its_id_alone():
    product = Product()
    result = run("agdmm-job", "submit", *product.flags, "--detach", "--inject", "delay=0.2")
    assert len(result.stdout.split()) == 1
    summary = run_json("agdmm-job", "status", result.stdout.strip(), "--wait")
    assert summary["state"] == "done"
    product.check()
    wait_until(lambda: (process_status(summary["pid"]) or "Z")[0] == "Z", "the tracker to end")


def test_a_bad_job_does_not_detach():
    result = run("agdmm-job", "submit", *overridden(Product().flags, ["-b", "A.npy"]), "--detach",
                 status=2)
    assert result.stdout == "" and "A.npy" in result.stderr
