"""Runs real jobs under random faults, and demands the exact product or a clear error from each.

    make soak [SOAK_JOBS=1000] [SOAK_SEED=0]

Job i uses the seed SOAK_SEED + i, so SOAK_JOBS=1 with that seed gives the same job and faults.
"""

import os
import random
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from support.jobs import Product, Tracker, named_segments, numbers, wait_until
from support.programs import BIN_DIR, run_json

JOBS_AT_ONCE = 8
FIELDS = [2, 3, 4, 5, 9, 16, 25, 64, 251, 256, 65521, 2**31 - 1]


def draw_code(draw, q):
    m, p, n = (draw.randint(1, 3) for _ in range(3))
    choices = [[], ["--scheme", "product", "--split", f"{m}x1x{n}"]]
    if q >= 16:
        choices += [["--scheme", "polynomial", "--split", f"{m}x1x{n}"],
                    ["--scheme", "matdot", "--split", f"1x{p}x1"],
                    ["--scheme", "polydot", "--split", f"{min(m, 2)}x2x{min(n, 2)}"]]
    if draw.random() < 0.15:
        return ["--scheme", "uncoded", "--split", f"{m}x{p}x{n}"]
    return [*draw.choice(choices), "--tolerate", draw.randint(1, 3)]


def draw_faults(draw, code, workers):
    """Gives flags, and whether they may rightly fail the job."""
    retries = draw.choice([0, 3, 3, 3])
    spare = code["shares"] - code["threshold"]
    dropped = min(draw.choice([0, 0, draw.randint(0, spare), spare + 1]), code["shares"])
    flags = ["--retries", retries, "--finish", draw.choice(["rank", "rank", "threshold"]),
             "--inject", f"delay=task:0.005,exp:2,seed:{draw.randrange(1000)}"]
    if dropped:
        flags += ["--inject", f"drop={numbers(draw.sample(range(code['shares']), dropped))}"]
    for fault in ("stall", "crash", "corrupt"):
        if workers and draw.random() < 0.3:
            flags += ["--inject", f"{fault}={draw.randrange(workers)}"]
    return flags, retries == 0 or dropped > spare


def draw_peers(draw):
    """Remote workers on loopback. Some cannot listen, and so are served through the tracker."""
    worker = f"{BIN_DIR}/agdmm-worker --threads 1"
    commands = [f"prlimit --nofile=32 {worker}" if draw.random() < 0.15 else worker
                for _ in range(draw.randint(2, 6))]
    return ["--listen", "tcp://127.0.0.1:*", "--exchange", "peers", "--remote-workers",
            len(commands), "--launch", " & ".join([*commands, "wait"])]


def joined_pids(tracker):
    return [event["detail"]["pid"] for event in tracker.events("join")]


def strike(draw, tracker, with_peers):
    """Sends one signal at a random moment. Gives it if it was meant to end the tracker."""
    if with_peers:
        moment = draw.choice(["join", "stripe", "result", "window"])
        wait_until(lambda: tracker.events(moment) or tracker.process.poll() is not None, moment)
    else:
        time.sleep(draw.random() * 0.15)
    kind = draw.random()
    workers = joined_pids(tracker) if with_peers else tracker.worker_pids()
    if kind < 0.3 and (workers := sorted(set(workers) & set(tracker.worker_pids()))):
        tracker.signal(draw.choice([signal.SIGKILL, signal.SIGSTOP]), draw.choice(workers))
    elif 0.3 <= kind < 0.4:
        tracker.signal(signal.SIGSTOP)
        time.sleep(0.1)
        tracker.signal(signal.SIGCONT)
    elif 0.4 <= kind < 0.6:
        tracker.wait_for("phase")
        tracker.signal(number := draw.choice([signal.SIGKILL, signal.SIGTERM]))
        return number
    return None


def run_job(seed, directory):
    draw = random.Random(seed)
    q = draw.choice(FIELDS)
    product = Product(q, [draw.randint(0, 40 if q > 2**16 else 200) for _ in range(3)], seed,
                      directory)
    with_peers = draw.random() < 0.4
    workers = draw.choice([0, 0, 0, 1]) if with_peers else draw.randint(1, 6)
    flags = [*product.flags, *draw_code(draw, q), "--workers", workers,
             *(draw_peers(draw) if with_peers else [])]
    if draw.random() < 0.3:
        flags += ["--round", "x".join(str(draw.choice([64, 128])) for _ in range(3))]
    faults, may_fail = draw_faults(draw, run_json("agdmm-job", "plan", *flags)["code"], workers)
    jobs_dir = directory / "jobs"

    with Tracker("submit", *flags, *faults, "--checkpoint", jobs_dir=jobs_dir) as tracker:
        ended_by = strike(draw, tracker, with_peers)
        tracker.finish(status=None)
    status = tracker.process.returncode
    assert status in (0, 1) or -status == ended_by, (status, tracker.stderr)
    outcome = "exact, decoded by peers" if tracker.events("window") else "exact"

    if status != 0 and ended_by:
        if product.output.exists():
            product.check()
        if run_json("agdmm-job", "list", "--jobs-dir", jobs_dir)[0]["state"] != "done":
            with Tracker("resume", tracker.job_id(), jobs_dir=jobs_dir) as resumed:
                resumed.finish()
            outcome = "exact after resuming"
    elif status != 0:
        assert may_fail and tracker.stderr, tracker.stderr
        assert not product.output.exists()
        return "failed with a reason, beyond its tolerance"
    product.check()
    assert sorted(os.listdir(directory)) == ["A.npy", "B.npy", "C.npy", "jobs"]
    return outcome


def outcome_of(seed):
    with tempfile.TemporaryDirectory() as directory:
        try:
            return run_job(seed, Path(directory))
        except Exception:
            print(f"seed {seed}:\n{traceback.format_exc()}", flush=True)
            return "BROKEN"


def main(jobs, seed):
    segments = named_segments()
    with ThreadPoolExecutor(JOBS_AT_ONCE) as pool:
        outcomes = Counter(pool.map(outcome_of, range(seed, seed + jobs)))
    leaked = named_segments() - segments
    for outcome, count in outcomes.most_common():
        print(f"{count:6} {outcome}")
    print(f"{outcomes['BROKEN']:6} wrong, hung or untidy; {len(leaked)} segments leaked")
    return 1 if outcomes["BROKEN"] or leaked else 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2])))
