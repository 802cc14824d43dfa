"""Manifests, job directories and checkpoints that the release left behind."""

import json
import signal
from pathlib import Path

import numpy as np
import pytest

from support.jobs import FOUR_OF_SIX, PAPER_CODE, Product, Tracker
from support.programs import overridden
from versions import NEW, OLD, PREFIX, assert_keeps_keys

CODES = {
    "rational": (251, FOUR_OF_SIX),
    "hermitian": (16, PAPER_CODE),
    "tower": (16, ["--scheme", "matdot", "--curve", "tower:2", "--split", "1x2x1"]),
    "polydot": (49, ["--scheme", "polydot", "--split", "2x2x2", "--tolerate", 2]),
    "product": (2, ["--scheme", "product", "--split", "2x1x2", "--tolerate", 1]),
    "replicated": (3, ["--scheme", "replicated", "--split", "2x2x1", "--tolerate", 1]),
    "uncoded": (2147483647, ["--scheme", "uncoded", "--split", "2x1x2"]),
}
LASTING_KEYS = ["id", "name", "state", "phase", "verified", "error", "notes", "field", "modulus",
                "shape", "kernel", "code", "results", "seconds", "bytes", "output", "directory",
                "submitted", "runs", "host", "pid"]


def interrupt(product, code=FOUR_OF_SIX, pause_at='"rank":2', stop=signal.SIGKILL):
    """Stops a checkpointing job of the release at a moment, and gives its directory."""
    with Tracker("submit", *product.flags, *code, "--workers", 1, "--checkpoint",
                 pause_at=pause_at, program=OLD.program("job")) as tracker:
        tracker.signal(stop)
        tracker.signal(signal.SIGCONT)
        tracker.finish(status=None)
    return tracker.jobs_dir / tracker.job_id()


def test_a_manifest_with_every_key():
    product = Product()
    np.save("Bt.npy", product.b.T)
    OLD.run("job", "keygen", "cluster.key")
    Path("job.json").write_text(json.dumps({
        "version": 1, "name": "all", "field": "2^4", "modulus": "0x13", "a": "A.npy",
        "b": {"path": "Bt.npy", "transpose": True}, "output": "C.npy", "format": "npy",
        "code": {"scheme": "polynomial", "curve": "hermitian", "construction": "apery",
                 "split": [4, 1, 4], "tolerate": 3},
        "workers": 2, "threads": 1, "finish": "threshold", "retries": 0, "timeout": 100,
        "listen": "tcp://127.0.0.1:*", "key": "cluster.key", "insecure": False,
        "launch": f"'{OLD.program('worker')}' --threads 1", "remote_workers": 1, "link": "1Gbit",
        "checkpoint": "auto", "jobs_dir": "elsewhere", "inject": ["drop=0,5"]}))
    old = OLD.json("job", "submit", "job.json")
    product.output.unlink()
    new = NEW.json("job", "submit", "job.json")
    product.check()
    assert (new["name"], new["code"]) == ("all", {**new["code"], **old["code"]})
    assert Path(new["directory"]).parent == Path("elsewhere").resolve()


def test_the_demo_manifest_gets_the_same_code():
    demo = next(PREFIX.rglob("demo.json"))
    old, new = (version.json("job", "plan", demo)["code"] for version in (OLD, NEW))
    assert old.items() <= new.items()


@pytest.mark.parametrize("q", [2, 16, 65521])
def test_a_resolved_manifest_repeats_its_job(q):
    product = Product(q)
    old = OLD.json("job", "submit", *product.flags, "--workers", 2)
    product.output.unlink()
    new = NEW.json("job", "submit", Path(old["directory"]) / "manifest.json")
    product.check()
    assert old["code"].items() <= new["code"].items()
    assert_keeps_keys(*(json.loads((Path(job["directory"]) / "manifest.json").read_text())
                        for job in (old, new)))


def leave_job(state):
    product = Product()
    if state in ("killed", "interrupted"):
        stop = signal.SIGTERM if state == "killed" else signal.SIGKILL
        return interrupt(product, [*FOUR_OF_SIX, "--inject", "delay=1000"], '"begin"', stop).name
    return OLD.json("job", "submit", *product.flags, *FOUR_OF_SIX, "--workers", 2, "--retries", 0,
                    "--inject", "drop=0" if state == "done" else "drop=0-2",
                    status=int(state != "done"))["id"]


def assert_same_values(old, new):
    """`new` may have more keys."""
    if isinstance(old, dict):
        for key in old:
            assert_same_values(old[key], new[key])
    else:
        assert new == old


@pytest.mark.parametrize("state", ["done", "failed", "killed", "interrupted"])
def test_a_job_directory_is_shown_drawn_and_pruned(state):
    job = leave_job(state)
    old = OLD.json("job", "status", job)
    assert old["state"] == state
    for new in NEW.json("job", "status", job), *NEW.json("job", "list"):
        assert_same_values({key: old[key] for key in LASTING_KEYS}, new)
        assert old["workers"].keys() <= new["workers"].keys()
    assert job in NEW.run("job", "list").stdout
    assert state in NEW.run("job", "status", job).stdout
    page = NEW.run("job", "report", job, "-o", "-").stdout
    assert job in page and "<svg" in page

    assert [each["id"] for each in NEW.json("job", "prune", "--all")] == [job]
    assert not Path(old["directory"]).exists()


def test_a_running_job_is_seen_and_killed():
    with Tracker("submit", *Product().flags, "--workers", 1, "--inject", "delay=1000",
                 program=OLD.program("job")) as tracker:
        tracker.wait_for("begin")
        assert NEW.json("job", "status", tracker.job_id())["state"] == "running"
        NEW.run("job", "resume", tracker.job_id(), status=2)
        NEW.run("job", "kill", tracker.job_id())
        assert tracker.finish(status=1)["state"] == "killed"


@pytest.mark.parametrize("name", CODES)
def test_a_killed_job_resumes_with_its_saved_results(name):
    q, code = CODES[name]
    product = Product(q)
    directory = interrupt(product, code)
    log = (directory / "events.jsonl").read_bytes()
    saved = len(list(directory.glob("checkpoint/result-*")))
    assert saved >= 2

    summary = NEW.json("job", "resume", directory.name)
    product.check()
    results = summary["results"]
    assert (summary["runs"], results["restored"], results["rejected"]) == (2, saved, 0)
    assert (directory / "events.jsonl").read_bytes().startswith(log)
    assert not list(directory.glob("checkpoint/result-*"))


@pytest.mark.parametrize("name", CODES)
def test_a_complete_checkpoint_needs_no_worker(name):
    q, code = CODES[name]
    product = Product(q)
    directory = interrupt(product, code, '"phase":"write"')
    summary = NEW.json("job", "resume", directory.name, env={"AGDMM_WORKER": "/bin/false"})
    product.check()
    assert summary["results"]["issued"] == 0


def test_a_checkpoint_over_native_and_transposed_operands():
    product = Product(9)
    OLD.run("matrix", "convert", "B.npy", "Bt.agdmm", "--field", 9, "--transpose")
    product.flags = overridden(product.flags, ["-b", "Bt.agdmm", "--transpose-b"])
    assert NEW.json("job", "resume", interrupt(product).name)["results"]["restored"] == 2
    product.check()


def test_a_checkpoint_still_notices_a_changed_operand():
    product = Product()
    directory = interrupt(product)
    np.save("B.npy", product.b[::-1])
    assert "changed" in NEW.run("job", "resume", directory.name, status=2).stderr
    assert not product.output.exists()
