"""The exchange between peers, on hosts in network namespaces: make bench-exchange.

Every job is GF(16), n = 8192, with a key. Links carry --mbit in each direction. All hosts share
this machine's processors, which the simulator does not know, so each line says how busy those were.
"""

import argparse
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.cluster import Cluster  # noqa: E402
from support.lan import build_lan  # noqa: E402
from support.programs import command, run, run_json  # noqa: E402

SIZE = 8192
MATRIX_BYTES = SIZE**2 // 2
HERMITIAN = ["--scheme", "polynomial", "--curve", "hermitian", "--split", "6x1x5", "--shares", 64]
SERVICE_TIMES = "product:240,exp:0.1,slow:0.1x10"
FILES = ["-a", "A.agdmm", "-b", "B.agdmm"]


class Bench:
    def __init__(self, cluster, hosts, mbit):
        self.cluster, self.rate = cluster, f"{mbit}Mbit"
        self.link_seconds = 3 * MATRIX_BYTES * 8 / (mbit * 1e6)
        self.head, *self.hosts = build_lan(cluster, hosts + 1)
        self.endpoint = f"tcp://{self.head.address}:5555"
        for host in [self.head, *self.hosts]:
            host.throttle(self.rate)

    def flags(self, count):
        return ["--workers", 0, "--remote-workers", count, "--link", self.rate]

    def job(self, name, count, *flags, strike=None):
        """Runs a job on workers that wait for it, and gives its summary."""
        workers = [self.cluster.worker(self.endpoint, "--key", "key", "--once", within=host.within)
                   for host in self.hosts[:count]]
        for worker in workers:
            worker.wait_for_words("waiting")
        before, idle, began = self.head.bytes_moved(), idle_seconds(), time.perf_counter()
        tracker = self.cluster.start([*self.head.within, *command(
            "agdmm-job", "submit", *FILES, "-o", "C.agdmm", *self.flags(count), *flags,
            "--listen", self.endpoint, "--key", "key", "--json")])
        if strike:
            strike(workers, began)
        if tracker.wait(300) != 0:
            sys.exit(tracker.err.read_text())
        seconds = time.perf_counter() - began
        busy = 1 - (idle_seconds() - idle) / seconds
        sent, received = (now - then for now, then in zip(self.head.bytes_moved(), before))
        for worker in workers:
            worker.kill()
            worker.wait()
        subprocess.run(["cmp", "C.agdmm", "AB.agdmm"], check=True)

        summary = json.loads(tracker.out.read_text())
        print(f"{name:36} {seconds:6.2f} s = {seconds / self.link_seconds:4.2f} x the link; sent "
              f"{sent / 2 / MATRIX_BYTES:4.2f} x A and B, received {received / MATRIX_BYTES:4.2f} "
              f"x C; {busy:.0%} busy; job {summary['id']}", flush=True)
        return summary


def idle_seconds():
    """Of the average processor."""
    return float(Path("/proc/uptime").read_text().split()[1]) / os.cpu_count()


def healthy(bench, options):
    for _ in range(options.runs):
        bench.job("36 workers", 36, *HERMITIAN)


def through_tracker(bench, options):
    bench.job("36 workers, --exchange tracker", 36, *HERMITIAN, "--exchange", "tracker")


def slow_links(bench, options):
    for seed in range(options.runs):
        slow = random.Random(seed).sample(bench.hosts[:36], 4)
        for host in slow:
            host.throttle("10mbit")
        bench.job("four links at 10 Mbit/s", 36, *HERMITIAN)
        for host in slow:
            host.throttle(bench.rate)


def lost_hosts(bench, options):
    """The moments are spread over the whole job, and then over each stage alone."""
    for seed in range(2 * options.runs):
        draw = random.Random(seed)
        first, last = [(0.2, 9), (6.2, 8.5), (0.2, 6)][seed // 2 % 3]
        moments = sorted(draw.uniform(first, last) for _ in range(4))
        number, verb = (signal.SIGKILL, "killed") if seed % 2 else (signal.SIGSTOP, "frozen")

        def strike(workers, began):
            for moment, worker in zip(moments, draw.sample(workers, 4)):
                time.sleep(max(began + moment - time.perf_counter(), 0))
                worker.send_signal(number)

        bench.job(f"four {verb} at {', '.join(f'{moment:.1f}' for moment in moments)} s", 36,
                  *HERMITIAN, strike=strike)


def predictions(bench, options):
    """Service times are those of one seed, in the job and in the simulation."""
    for count in (16, 36, 64):
        for model in (None, SERVICE_TIMES):
            flags = [*HERMITIAN, *(["--inject", f"delay={model}"] if model else [])]
            seconds = bench.job(f"{count} workers{', service times' if model else ''}", count,
                                *flags)["seconds"]
            measured = seconds["map"] + seconds["decode"]
            rows = run_json("agdmm-job", "simulate", *FILES, *bench.flags(count), *flags,
                            "--stragglers", model or "dead:0", "--runs", 1)["schemes"]
            simulated = next(row for row in rows if row["name"] == "coded")["seconds"]["total"]
            print(f"    first byte to last: {measured:.2f} s, simulated {simulated:.2f} s "
                  f"({simulated / measured - 1:+.0%})", flush=True)


PARTS = {part.__name__.replace("_", "-"): part
         for part in [healthy, through_tracker, slow_links, lost_hosts, predictions]}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--mbit", type=int, default=100)
    parser.add_argument("--jobs-dir", type=os.path.abspath, help="keep the jobs' logs here")
    options = parser.parse_args()

    subprocess.run(["grep", "-m", "1", "model name", "/proc/cpuinfo"], check=False)
    with tempfile.TemporaryDirectory() as directory, Cluster(lifetime=3600) as cluster:
        os.chdir(directory)
        os.environ["AGDMM_JOBS_DIR"] = options.jobs_dir or f"{directory}/jobs"
        run("agdmm-job", "keygen", "key")
        for seed, name in enumerate("AB"):
            run("agdmm-matrix", "random", "--field", 16, "--rows", SIZE, "--cols", SIZE, "--seed",
                seed, "-o", f"{name}.agdmm")
        run("agdmm-matrix", "multiply", *FILES, "-o", "AB.agdmm")
        bench = Bench(cluster, 64 if "predictions" in options.parts else 36, options.mbit)
        for part in options.parts:
            PARTS[part](bench, options)


if __name__ == "__main__":
    main()
