"""Jobs in several rounds: their products, their faults, their checkpoints and their disks."""

import json
import os
import random
import re
import signal
import zlib
from pathlib import Path

import numpy as np
import pytest

from support.cluster import Cluster, Job
from support.jobs import FOUR_OF_SIX, Product, Tracker
from support.operands import write_operand
from support.programs import command, run, run_json
from support.terminal import Terminal

MULTIPLIER = int(os.environ.get("AGDMM_TEST_MULTIPLIER", "1"))
FIELDS = [2, 3, 4, 5, 9, 16, 27, 251, 256, 65521, 65536, 2**31 - 1]
CODES = [[], ["--scheme", "product", "--split", "2x1x2"],
         ["--scheme", "uncoded", "--split", "1x2x2"],
         ["--scheme", "replicated", "--split", "3x1x1"]]
FAULTS = ["stall=0", "crash=1", "corrupt=0", "corrupt=1,2", "delay=task:0.002,exp:1"]
PHASES = ["read", "map", "decode", "verify", "write"]

# Of a Product(): 2 x 3 tiles, in 2 steps each.
TWELVE_ROUNDS = ["--round", "64x64x128"]


def random_job(seed):
    """A product of at least four rounds, with operands in any format, and the flags to run it."""
    draw = random.Random(seed)
    q = draw.choice(FIELDS)
    shape = [draw.randint(129, 200), draw.randint(129, 200), draw.choice([1, 2, 63, 65, 150])]
    draw.shuffle(shape)
    product = Product(q, shape, seed)
    product.flags = [*write_operand(draw, "a", product.a, q),
                     *write_operand(draw, "b", product.b, q),
                     "-o", product.output, "--field", q, "--memory", "64M", "--workers", 3,
                     "--round", "x".join(str(draw.choice([64, 128])) for _ in shape),
                     *draw.choice(CODES)]
    return draw, product


def files():
    return {path.name for path in Path().iterdir()} - {"job-directories"}


def round_begins(number):
    return f'"event":"round","round":{number}}}'


def kill_at(moments, *arguments):
    """Runs agdmm-job through these moments, kills it at the last, and returns the job's id."""
    with Tracker(*arguments, pause_at="\n".join(moments)) as tracker:
        for _ in moments[1:]:
            tracker.go_to_next_pause()
        tracker.signal(signal.SIGKILL)
        tracker.finish(status=-signal.SIGKILL)
    return tracker.job_id()


@pytest.mark.parametrize("seed", range(30 * MULTIPLIER))
def test_random_jobs_survive_random_faults(seed):
    draw, product = random_job(seed)
    before = files()
    summary = product.submit("--inject", draw.choice(FAULTS))
    assert summary["rounds"]["finished"] == summary["rounds"]["count"] >= 4
    assert files() == before | {"C.npy"}


@pytest.mark.parametrize("seed", range(3 * MULTIPLIER))
@pytest.mark.parametrize("moment", [*(f'"phase":"{phase}"' for phase in PHASES),
                                    '"event":"result"', '"event":"round-done"'])
def test_a_job_killed_in_any_phase_resumes_from_its_tiles(moment, seed):
    draw, product = random_job(zlib.crc32(moment.encode()) + seed)
    plan = run_json("agdmm-job", "plan", *product.flags)
    count = plan["rounds"]["count"]
    steps = -(-plan["shape"][1] // plan["rounds"]["shape"][1])
    victim = draw.randrange(count)
    product.output.write_text("precious")
    before = files()

    job = kill_at([round_begins(victim), moment], "submit", *product.flags,
                  "--inject", draw.choice(FAULTS))
    assert product.output.read_text() == "precious"
    assert files() == before | {f"agdmm-{job}.tiles"}

    summary = run_json("agdmm-job", "resume", job)
    product.check()
    finished = victim + ("round-done" in moment)
    assert summary["rounds"]["restored"] == finished // steps * steps
    assert files() == before


@pytest.mark.parametrize("phase", ["verify", "write"])
def test_a_job_killed_after_its_last_round_computes_nothing_again(phase):
    product = Product()
    job = kill_at(['"event":"round-done","round":11', f'"phase":"{phase}"'], "submit",
                  *product.flags, *TWELVE_ROUNDS)
    summary = run_json("agdmm-job", "resume", job)
    product.check()
    assert (summary["rounds"]["restored"], summary["results"]["issued"]) == (12, 0)


def test_workers_stay_and_each_round_needs_no_retry():
    summary = Product().submit(*TWELVE_ROUNDS, *FOUR_OF_SIX, "--workers", 6, "--retries", 0,
                               "--inject", "stall=0", "--inject", "drop=5")
    assert len(summary["workers"]["members"]) <= 6
    assert summary["results"]["received"] == 12 * 4


def test_a_damaged_tile_is_computed_again():
    product = Product()
    job = kill_at([round_begins(8)], "submit", *product.flags, *TWELVE_ROUNDS)
    with open(f"agdmm-{job}.tiles", "r+b") as tiles:
        tiles.seek(200)
        tiles.write(b"damage")
    assert run_json("agdmm-job", "resume", job)["rounds"]["restored"] == 6
    product.check()


def test_a_changed_operand_is_refused_at_resume():
    product = Product()
    job = kill_at([round_begins(8)], "submit", *product.flags, *TWELVE_ROUNDS)
    np.save("B.npy", product.b ^ np.eye(*product.b.shape, dtype=product.b.dtype))
    assert "the input B has changed" in run("agdmm-job", "resume", job, status=2).stderr
    np.save("B.npy", product.b)
    assert run_json("agdmm-job", "resume", job)["rounds"]["restored"] == 8
    product.check()


def test_an_operand_that_changes_between_rounds_fails_the_final_check():
    product = Product(251)
    with Tracker("submit", *product.flags, *TWELVE_ROUNDS, pause_at=round_begins(8)) as tracker:
        mapped = np.load("A.npy", mmap_mode="r+")
        mapped[0, 0] = (int(mapped[0, 0]) + 1) % 251
        mapped.flush()
        tracker.signal(signal.SIGCONT)
        assert "every round passed its own" in tracker.finish(status=1)["error"]
    assert files() == {"A.npy", "B.npy"}


def test_scratch_files_outlive_only_a_job_that_can_be_resumed():
    flags = [*Product().flags, *TWELVE_ROUNDS, "--scratch", "scratch"]
    os.mkdir("scratch")
    kill_at([round_begins(3)], "submit", *flags, "--no-checkpoint")
    assert not os.listdir("scratch")
    run("agdmm-job", "prune", "--all")

    job = kill_at([round_begins(3)], "submit", *flags)
    assert os.listdir("scratch") == [f"agdmm-{job}.tiles"]
    status = run_json("agdmm-job", "status", job)["rounds"]
    assert (status["finished"], status["count"], status["shape"]) == (3, 12, [64, 64, 128])
    run("agdmm-job", "prune", "--all")
    assert not os.listdir("scratch")


def small_disk(cluster, size):
    """The command that runs a program where ./disk is a file system of this size."""
    os.mkdir("disk")
    within, holder = cluster.namespace("--mount", "--net")
    cluster.shell(f"mount -t tmpfs -o size={size} none disk", within)
    return within, Path(f"/proc/{holder.pid}/root{Path.cwd()}/disk")


def test_too_little_disk_is_refused_with_the_amount():
    product = Product(16, (1024, 1024, 1024))
    with Cluster() as cluster:
        within, disk = small_disk(cluster, "1m")
        tracker = cluster.start([*within, *command(
            "agdmm-job", "submit", *product.flags, "--round", "512x512x512",
            "--scratch", Path("disk").resolve())])
        tracker.finish(status=2)
        message = tracker.err.read_text()
        assert re.search(r"needs 1\.5 MiB of disk in \S+, but only 1\.0 MiB", message)
        assert not os.listdir(disk) and not Path("job-directories").exists()


def test_a_disk_that_fills_later_loses_nothing():
    product = Product(251, (512, 64, 1024))
    product.output.write_text("precious")
    with Cluster() as cluster:
        within, disk = small_disk(cluster, "600k")
        with Tracker("submit", *product.flags, "--round", "128x64x1024",
                     "--scratch", Path("disk").resolve(),
                     pause_at=round_begins(2), within=within) as tracker:
            (disk / "filler").write_bytes(bytes(300_000))
            tracker.signal(signal.SIGCONT)
            assert "No space left" in tracker.finish(status=1)["error"]
        assert "tmpfs" in tracker.stderr
        assert product.output.read_text() == "precious"

        (disk / "filler").unlink()
        with Tracker("resume", tracker.job_id(), within=within) as tracker:
            assert tracker.finish()["rounds"]["restored"] == 2
        assert not os.listdir(disk)
    product.check()


def test_remote_workers_serve_every_round_and_may_die_in_one():
    job = Job("job", 9, 200, 200, 200)
    with Cluster() as cluster:
        cluster.submit(job, "--insecure", "--round", "64x128x64", "--split", "2x1x1",
                       "--inject", "delay=0.01")
        workers = [cluster.worker(job.endpoint(), "--insecure", "--once") for _ in range(3)]
        job.wait_for(lambda: len(job.events("round")) > 3, "a few rounds")
        workers[0].kill()
        summary = job.finish()
    assert summary["rounds"]["finished"] == 32
    assert len(summary["workers"]["members"]) <= 3


def test_a_worker_refuses_a_job_beyond_its_memory_that_another_can_do():
    Path("job.json").write_text(json.dumps({
        "field": 251, "output": "C.agdmm", "a": {"random": {"rows": 3000, "cols": 3000}},
        "b": {"random": {"rows": 3000, "cols": 8}}}))
    with Cluster() as cluster:
        tracker = cluster.start(command("agdmm-job", "submit", "job.json", "--workers", 0,
                                        "--split", "1x1x1", "--listen", "tcp://127.0.0.1:*",
                                        "--insecure", "--inject", "delay=2"))
        endpoint = tracker.wait_for_words(r"--connect (\S+) ")[1]
        cluster.worker(endpoint, "--insecure", "--once", "--memory", "64M").wait_for_words("joined")
        worker = cluster.worker(endpoint, "--insecure", "--once", "--memory", "32M")
        worker.wait_for_words("has only 32.0 MiB")
        tracker.finish()


def test_progress_covers_the_job_and_gives_the_time_left():
    with Terminal(100, "agdmm-job", "submit", *Product().flags, *TWELVE_ROUNDS, "--workers", 1,
                  "--inject", "delay=0.12") as terminal:
        while "round" not in (line := terminal.progress_line()):
            pass
    assert re.search(r"\[[#.]{20}\] round \d+ of 12, \d+ s, about .* left", line)


def test_the_summary_of_a_thousand_rounds_keeps_its_totals():
    summary = Product(2, (640, 640, 640)).submit("--round", "64x64x64", "--workers", 1)
    assert summary["results"]["issued"] == summary["results"]["received"] == 1000
    phases = sum(summary["seconds"][phase] for phase in PHASES)
    assert 0.8 * summary["seconds"]["total"] < phases <= summary["seconds"]["total"] + 0.01
    assert run_json("agdmm-job", "status", summary["id"])["results"] == summary["results"]
    run("agdmm-job", "report", summary["id"], "-o", "report.html")


def test_plan_shows_the_rounds_and_the_bytes_read():
    flags = [*Product(251).flags, *TWELVE_ROUNDS]
    a, b = (os.path.getsize(name) for name in ["A.npy", "B.npy"])
    plan = run_json("agdmm-job", "plan", *flags)
    assert plan["rounds"] == {"count": 12, "shape": [64, 64, 128]}

    # Each is checked first and verified last; A is read for 3 columns of tiles, B for 2 rows.
    assert plan["bytes_read"] == (3 + 2) * a + (2 + 2) * b + 2 * plan["scratch_bytes"]
    assert "12, each 64x64x128: 6 tiles of C in 2 steps" in run("agdmm-job", "plan", *flags).stdout
    assert run_json("agdmm-job", "simulate", *flags, "--runs", 1)["rounds"] == plan["rounds"]


@pytest.mark.parametrize("flag, value, words", [
    ("--memory", "1M", "at least 32M"), ("--memory", "lots", "like 512M"),
    ("--memory", "-1G", "like 512M"), ("--memory", "8Gbit", "like 512M"),
    ("--round", "64x64", "three positive"), ("--round", "0x1x1", "three positive"),
    ("--round", "1x1x1x1", "three positive"), ("--scratch", "A.npy", "Not a directory"),
    ("--scratch", "missing", "cannot be the scratch directory")])
def test_bad_settings_are_named(flag, value, words):
    assert words in run("agdmm-job", "submit", *Product().flags, flag, value, status=2).stderr


def test_more_workers_than_the_memory_holds_are_refused():
    result = run("agdmm-job", "submit", *Product().flags, "--memory", "32M", "--workers", 100,
                 status=2)
    assert "use fewer --workers" in result.stderr
