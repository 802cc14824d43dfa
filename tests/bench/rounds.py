"""What a limit on memory costs a job, from .npy files to a .npy file: make bench-rounds."""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from jobs import MIB, make_operands, peak_bytes_of


def timed(command: list[str]) -> tuple[float, dict]:
    os.sync()
    began = time.perf_counter()
    output = subprocess.check_output([*command, "--json"])
    return time.perf_counter() - began, json.loads(output)


def describe(name: str, runs: list[tuple[float, dict]]) -> None:
    median, summary = sorted(runs, key=lambda run: run[0])[len(runs) // 2]
    phases = ", ".join(f"{phase} {summary['seconds'][phase]:.1f}"
                       for phase in ["read", "map", "decode", "verify", "write"])
    rounds = summary.get("rounds", {}).get("count", 1)
    print(f"  {name:9} {median:6.2f} s ({min(run[0] for run in runs):.2f} to "
          f"{max(run[0] for run in runs):.2f}), rounds {rounds}: {phases}", flush=True)


def compare(options: argparse.Namespace) -> None:
    flags = ["submit", "--workers", "2", *make_operands(options.field, options.size)]
    commands = {"whole": ["agdmm-job", *flags, "whole.npy"],
                "limited": ["agdmm-job", *flags, "limited.npy", "--memory", options.memory]}
    if options.against:
        commands["other"] = [options.against, *flags, "other.npy"]

    runs = [[timed(command) for command in commands.values()] for _ in range(options.runs)]
    subprocess.run(["cmp", "whole.npy", "limited.npy"], check=True)
    print(f"GF({options.field}), n = {options.size}, --memory {options.memory}")
    for name, column in zip(commands, zip(*runs)):
        describe(name, list(column))
    for index, name in list(enumerate(commands))[1:]:
        ratio = statistics.median(run[index][0] / run[0][0] for run in runs)
        print(f"  {name} / whole: {ratio:.2f}, the median of the runs side by side")
    print(f"  peak under the limit: {peak_bytes_of(commands['limited']) / MIB:.0f} MiB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--field", type=int, default=16)
    parser.add_argument("--size", type=int, default=24576)
    parser.add_argument("--memory", default="216M")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--against", metavar="PROGRAM", type=os.path.abspath,
                        help="another agdmm-job, to time without the limit")
    options = parser.parse_args()

    subprocess.run(["grep", "-m", "1", "model name", "/proc/cpuinfo"], check=False)
    os.environ["PATH"] = f"{Path.cwd()}:{os.environ['PATH']}"
    with tempfile.TemporaryDirectory(dir=Path.cwd()) as directory:
        os.chdir(directory)
        os.environ["AGDMM_JOBS_DIR"] = f"{directory}/jobs"
        compare(options)


if __name__ == "__main__":
    main()
