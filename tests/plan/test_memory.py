"""The plan's peak_bytes against the memory that real jobs hold, as the kernel counts it."""

import json
import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from support import oracle
from support.cluster import Cluster, free_port
from support.jobs import PAPER_CODE, Tracker
from support.programs import TIME_LIMIT, command, run, run_json

MIB = 1 << 20

# What the plan may count that a job need not use: library pages that other programs share, and
# room for faults, for a fragmented heap and for hosts that give huge pages to every allocation.
SLACK_BYTES = 32 * MIB
SLACK_FACTOR = 1.15

# Workers hold each task this long, so that all of them are seen with their buffers at once.
HOLD = ["--inject", "delay=task:0.05"]

pytestmark = pytest.mark.skipif("-fsanitize" in os.environ.get("CFLAGS", ""),
                                reason="the sanitizers take memory of their own")


def kilobytes(pid: int, file: str) -> dict[str, int]:
    lines = map(str.split, Path(f"/proc/{pid}/{file}").read_text().splitlines())
    return {words[0].rstrip(":"): int(words[1]) for words in lines if words[-1] == "kB"}


def children(pid: int) -> list[int]:
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(child) for path in lists for child in path.read_text().split()]


def bytes_held(tracker: int) -> int:
    """
    What a tracker and its workers hold now, page tables included. Shared pages count once and in
    full, as on a host where nothing else runs, which is never less than the sum of Pss.
    """
    try:
        pids = [tracker, *children(tracker)]
        private = [kilobytes(pid, "smaps_rollup")["Pss_Anon"] for pid in pids]
        statuses = [kilobytes(pid, "status") for pid in pids]
        shared = [max(status[key] for status in statuses) for key in ["RssFile", "RssShmem"]]
        return 1024 * sum(private + shared + [status["VmPTE"] for status in statuses])
    except (OSError, KeyError):
        return 0  # a process ended meanwhile


def watch_until_exit(tracker: Tracker) -> int:
    """The most that was held. The tracker's own high-water mark covers what sampling misses."""
    deadline = time.monotonic() + TIME_LIMIT
    peak = 0
    while tracker.process.poll() is None:
        assert time.monotonic() < deadline
        high_water = kilobytes(tracker.pid, "status").get("VmHWM", 0)
        peak = max(peak, bytes_held(tracker.pid), 1024 * high_water)
        time.sleep(0.002)
    assert tracker.finish()["verified"]
    return peak


def random_job(q: int, rows: int, inner: int, cols: int) -> str:
    Path("job.json").write_text(json.dumps({
        "field": q,
        "a": {"random": {"rows": rows, "cols": inner, "seed": 1}},
        "b": {"random": {"rows": inner, "cols": cols, "seed": 2}},
        "output": "C.agdmm"}))
    return "job.json"


def check_job(*arguments) -> None:
    planned = run_json("agdmm-job", "plan", *arguments)["peak_bytes"]
    with Tracker("submit", *arguments) as tracker:
        measured = watch_until_exit(tracker)
    check_figures(planned, measured, tight=True)


def check_figures(planned: int, measured: int, tight: bool) -> None:
    print(f"planned {planned / MIB:.1f} MiB, measured {measured / MIB:.1f} MiB")
    assert measured <= planned
    assert not tight or planned <= SLACK_FACTOR * measured + SLACK_BYTES


@pytest.mark.parametrize("q, shape, flags", [
    (2, (8, 8, 8), ["--workers", 1]),
    (65536, (8, 8, 8), ["--workers", 6]),
    (2, (6000, 6000, 6000), ["--workers", 1]),
    (16, (4100, 4100, 4100), ["--workers", 2]),
    (16, (3000, 1000, 3000), ["--workers", 6, *PAPER_CODE]),
    (3, (2200, 2200, 2200), ["--workers", 3, "--threads", 2]),
    (251, (3000, 200, 3000), ["--workers", 2, "--scheme", "matdot", "--split", "1x3x1",
                              "--finish", "threshold"]),
    (251, (3000, 64, 3000), ["--workers", 2, "--split", "2x1x2", "--checkpoint"]),
    (65521, (300, 20000, 300), ["--workers", 4]),
    (2**31 - 1, (1100, 1100, 1100), ["--workers", 1]),
    (256, (1502, 88, 11919), ["--workers", 2, "--split", "3x2x3"]),
    (2, (2, 2000000, 2), ["--workers", 1]),
    (3, (2, 2, 500000), ["--workers", 1]),
], ids=str)
def test_local_workers(q, shape, flags):
    check_job(random_job(q, *shape), *flags, *HOLD)


@pytest.mark.parametrize("q, flags", [(251, ["--workers", 2]),
                                      (2**31 - 1, ["--workers", 1, "--threads", 2])], ids=str)
def test_workers_that_use_openblas(q, flags, monkeypatch):
    monkeypatch.setenv("AGDMM_KERNEL", "portable")
    check_job(random_job(q, 1100, 1100, 1100), *flags, *HOLD)


@pytest.mark.parametrize("limit", [[], ["--memory", "150M"]], ids=str)
def test_workers_that_take_spare_memory(limit):
    """A product with few columns has no room in C for the two-bit copies of A and B."""
    check_job(random_job(3, 2048, 16384, 1024), "--workers", 1, "--split", "1x1x1", *limit, *HOLD)


def test_a_long_code():
    check_job(random_job(256, 1024, 64, 2048), "--workers", 2, "--scheme", "polynomial",
              "--split", "16x1x16", "--shares", 600, "--inject", "drop=0,1,2")


def test_the_search_for_a_wrong_result():
    check_job(random_job(251, 200, 50000, 200), "--workers", 2, "--split", "1x1x2", *HOLD,
              "--inject", "corrupt=0")


@pytest.mark.parametrize("suffix", ["npy", "csv.gz"])
def test_operands_from_files(suffix):
    np.save("M.npy", np.asfortranarray(np.random.default_rng(1).integers(0, 251, (1400, 1400))))
    if suffix != "npy":
        run("agdmm-matrix", "convert", "M.npy", f"M.{suffix}", "--field", 251)
    check_job("-a", f"M.{suffix}", "-b", f"M.{suffix}", "-o", "C.agdmm", "--field", 251,
              "--workers", 1, *HOLD)


def test_remote_workers():
    """Only the tracker counts. The plan allows for links that are full, which these are not."""
    run("agdmm-job", "keygen", "key")
    endpoint = f"tcp://127.0.0.1:{free_port()}"
    arguments = [random_job(251, 5000, 1000, 5000), "--workers", 0, "--remote-workers", 6,
                 "--split", "3x1x2", "--listen", endpoint, "--key", "key"]
    planned = run_json("agdmm-job", "plan", *arguments)["peak_bytes"]

    with Tracker("submit", *arguments) as tracker, Cluster() as cluster:
        for _ in range(6):
            cluster.worker(endpoint, "--key", "key")
        check_figures(planned, watch_until_exit(tracker), tight=False)


@pytest.mark.parametrize("q, shape, memory, flags", [
    (16, (6000, 6000, 6000), 64, ["--workers", 2]),
    (3, (5000, 3000, 4000), 48, ["--workers", 1, "--transpose-b", "--transpose-a"]),
    (2**31 - 1, (2500, 300, 2500), 64, ["--workers", 1]),
    (65521, (20, 600000, 20), 64, ["--workers", 1]),
    (3, (1, 1, 30000000), 64, ["--workers", 1]),
    (251, (3000000, 2, 2), 64, ["--workers", 1]),
    (16, (9000, 500, 9000), 96, ["--workers", 6, *PAPER_CODE, "--inject", "corrupt=1"]),
], ids=str)
def test_rounds_stay_within_the_limit(q, shape, memory, flags):
    job = json.loads(Path(random_job(q, *shape)).read_text())
    for side in "ab":
        sides = job[side]["random"]
        if f"--transpose-{side}" in flags:
            sides["rows"], sides["cols"] = sides["cols"], sides["rows"]
    Path("job.json").write_text(json.dumps(job))
    arguments = ["job.json", "--memory", f"{memory}M", *flags]

    plan = run_json("agdmm-job", "plan", *arguments)
    assert plan["rounds"]["count"] > 1 and plan["peak_bytes"] <= memory * MIB
    with Tracker("submit", *arguments) as tracker:
        check_figures(plan["peak_bytes"], watch_until_exit(tracker), tight=False)


def check_matrix_tool(*arguments) -> None:
    words = command("agdmm-matrix", *arguments, "--field", 251, "--memory", "32M")
    peak = 0
    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, 1024 * kilobytes(process.pid, "status").get("VmHWM", 0))
            time.sleep(0.001)
    assert process.returncode == 0 and peak <= 32 * MIB


def test_agdmm_matrix_stays_within_the_limit():
    check_matrix_tool("random", "--rows", 9000, "--cols", 4000, "-o", "A.npy")
    check_matrix_tool("convert", "A.npy", "T.b1", "--transpose")
    check_matrix_tool("convert", "T.b1", "A.agdmm", "--transpose")
    np.save("B.npy", oracle.random_matrix(251, 4000, 100, 1))
    check_matrix_tool("multiply", "-a", "A.agdmm", "-b", "B.npy", "-o", "C.npy")
    check_matrix_tool("verify", "-a", "T.b1", "--transpose-a", "-b", "B.npy", "-c", "C.npy")
    expected = oracle.product(np.load("A.npy")[::97], np.load("B.npy"), 251)
    assert np.array_equal(np.load("C.npy")[::97], expected)

    wrong = np.load("C.npy")
    wrong[-1, -1] = (int(wrong[-1, -1]) + 1) % 251
    np.save("C.npy", wrong)
    run("agdmm-matrix", "verify", "-a", "A.agdmm", "-b", "B.npy", "-c", "C.npy", "--memory", "32M",
        status=1)
