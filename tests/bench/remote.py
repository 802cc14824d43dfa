"""Measures what sockets and encryption cost a job whose shares all come from the tracker.

Usage: remote.py BIN_DIR [N [ROUNDS]]
"""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

TRANSPORTS = ("shared memory", "insecure", "CURVE")


@dataclass
class Measurement:
    seconds: float
    cpu_seconds: float  # of all processes
    tracker_cpu_seconds: float  # from when it listens
    bytes_moved: int


def cpu_name() -> str:
    match = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return match[1] if match else os.uname().machine


def cpu_seconds_so_far(process: subprocess.Popen[str]) -> float:
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def cpu_seconds_in_all(process: subprocess.Popen[str]) -> float:
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{process.args!r} failed: {process.stderr.read() if process.stderr else ''}")
    return usage.ru_utime + usage.ru_stime


def start(*arguments: object) -> subprocess.Popen[str]:
    return subprocess.Popen(list(map(str, arguments)), text=True, stdout=subprocess.PIPE,
                            stderr=subprocess.PIPE)


def read_endpoint(tracker: subprocess.Popen[str]) -> str:
    for line in tracker.stderr or ():
        if match := re.search(r"--connect (\S+)", line):
            return match[1]
        print(line, end="", file=sys.stderr)
    sys.exit("the tracker did not listen")


def write_manifest(home: Path, q: int, shape: tuple[int, int, int]) -> Path:
    rows, inner, cols = shape
    manifest = home / "job.json"
    manifest.write_text(json.dumps({
        "field": q, "output": "c.npy",
        "a": {"random": {"rows": rows, "cols": inner, "seed": 1}},
        "b": {"random": {"rows": inner, "cols": cols, "seed": 2}}}))
    return manifest


def run_job(q: int, shape: tuple[int, int, int], transport: str, workers: int,
            *options: object) -> Measurement:
    with tempfile.TemporaryDirectory() as directory:
        home = Path(directory)
        submit = ["agdmm-job", "submit", write_manifest(home, q, shape), "--json",
                  "--jobs-dir", home, *options]
        if transport == "shared memory":
            tracker = start(*submit, "--workers", workers, "--threads", 1)
            before_listening, remote = 0.0, []
        else:
            cpu_seconds_in_all(start("agdmm-job", "keygen", home / "key"))
            security = ["--key", home / "key"] if transport == "CURVE" else ["--insecure"]
            tracker = start(*submit, "--workers", 0, "--remote-workers", workers, *security,
                            "--listen", "tcp://127.0.0.1:*", "--exchange", "tracker")
            endpoint = read_endpoint(tracker)
            before_listening = cpu_seconds_so_far(tracker)
            remote = [start("agdmm-worker", "--connect", endpoint, *security, "--threads", 1,
                            "--once", "--wait", 30) for _ in range(workers)]

        tracker_cpu = cpu_seconds_in_all(tracker)
        workers_cpu = sum(map(cpu_seconds_in_all, remote))
        summary = json.loads(tracker.communicate()[0])
        return Measurement(summary["seconds"]["total"], tracker_cpu + workers_cpu,
                           tracker_cpu - before_listening, sum(summary["bytes"].values()))


def compare_transports(n: int, rounds: int) -> None:
    print(f"\nn = {n} over GF(251), two workers of one thread, best of {rounds}")
    runs = [[run_job(251, (n, n, n), transport, 2) for transport in TRANSPORTS]
            for _ in range(rounds)]
    seconds = [min(run.seconds for run in column) for column in zip(*runs)]
    cpu = [min(run.cpu_seconds for run in column) for column in zip(*runs)]
    for i, transport in enumerate(TRANSPORTS):
        print(f"{transport:>14} {seconds[i]:6.2f} s ({seconds[i] / seconds[0]:.2f} x)"
              f"   CPU {cpu[i]:6.2f} s ({cpu[i] / cpu[0]:.2f} x)")


def print_tracker_rate(transport: str) -> None:
    """A long thin product, so that the tracker does little but encode and send."""
    run = run_job(251, (128, 1 << 19, 128), transport, 1, "--scheme", "polynomial",
                  "--split", "8x1x8")
    rate = run.bytes_moved / run.tracker_cpu_seconds
    print(f"{transport:>14} {rate / 1e9:6.2f} GB a second of CPU ({rate * 8e-9:.1f} Gbit/s)")


def main(bin_dir: str, n: str = "8192", rounds: str = "3") -> None:
    os.environ["PATH"] = f"{Path(bin_dir).resolve()}:{os.environ['PATH']}"
    print(f"{cpu_name()}, {os.cpu_count()} processors, load {os.getloadavg()[0]:.1f}")
    compare_transports(int(n), int(rounds))
    print("\nwhat the tracker encodes and sends, over GF(251) with a split of 8x1x8")
    for transport in TRANSPORTS[1:]:
        print_tracker_rate(transport)


if __name__ == "__main__":
    main(*sys.argv[1:])
