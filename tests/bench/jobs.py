"""What a coded job costs beside a plain product, from files to file: make bench-jobs."""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

MIB = 2**20
PACKED_BYTES = {251: 1.0, 16: 0.5}


def seconds_of(command: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began


def resident_bytes(tracker: int) -> int:
    """Private and file pages of a tracker and its workers, and their shared memory once, whole."""
    total = 0
    process = Path(f"/proc/{tracker}")
    try:
        children = (process / f"task/{tracker}/children").read_text().split()
        # Between fork and exec, a worker's pages are the tracker's own.
        command = (process / "cmdline").read_bytes()
        workers = [pid for pid in children if Path(f"/proc/{pid}/cmdline").read_bytes() != command]
        for pid in [tracker, *workers]:
            for line in Path(f"/proc/{pid}/status").read_text().splitlines():
                if line.startswith(("RssAnon", "RssFile")):
                    total += int(line.split()[1]) * 1024
        for line in (process / "maps").read_text().splitlines():
            if " rw-s " in line:
                start, end = line.split()[0].split("-")
                total += int(end, 16) - int(start, 16)
    except OSError:  # a process has just ended
        pass
    return total


def peak_bytes_of(command: list[str]) -> int:
    peak = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as job:
        while job.poll() is None:
            peak = max(peak, resident_bytes(job.pid))
            time.sleep(0.005)
    if job.returncode != 0:
        raise subprocess.CalledProcessError(job.returncode, command)
    return peak


def make_operands(q: int, n: int) -> list[str]:
    for seed, name in enumerate("AB"):
        subprocess.run(f"agdmm-matrix random --field {q} --rows {n} --cols {n} --seed {seed} "
                       f"-o {name}.npy".split(), stdout=subprocess.DEVNULL, check=True)
    return ["-a", "A.npy", "-b", "B.npy", "--field", str(q), "-o"]


def medians(commands: list[list[str]], rounds: int) -> list[float]:
    times = [[seconds_of(command) for command in commands] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times)]


def code_of(submit: list[str]) -> dict:
    plan = subprocess.check_output([submit[0], "plan", *submit[2:], "--json"])
    return json.loads(plan)["code"]


def compare(q: int, n: int, rounds: int) -> None:
    files = make_operands(q, n)
    submit = ["agdmm-job", "submit", "--workers", "2", *files, "coded.npy"]
    multiply = ["agdmm-matrix", "multiply", "--threads", "2", *files, "plain.npy"]
    coded, plain = medians([submit, multiply], rounds)
    subprocess.run(["cmp", "coded.npy", "plain.npy"], check=True)

    code = code_of(submit)
    packed = 3 * n * n * PACKED_BYTES[q]
    peak = peak_bytes_of(submit)
    long_peak = peak_bytes_of([*submit, "--shares", "64"])
    print(f"GF({q}), n = {n}: {code['scheme']} {'x'.join(map(str, code['split']))}, "
          f"{code['shares']} shares\n"
          f"  submit {coded:.2f} s, multiply {plain:.2f} s: {coded / plain:.2f} x\n"
          f"  peak {peak / MIB:.0f} MiB: {peak / packed:.2f} x packed A, B and C; "
          f"with 64 shares {long_peak / packed:.2f} x", flush=True)


def compare_tiny() -> None:
    submit = ["agdmm-job", "submit", *make_operands(251, 64), "coded.npy"]
    job, version = medians([submit, ["agdmm-job", "--version"]], 200)
    print(f"64 x 64: submit {job * 1e3:.1f} ms, --version {version * 1e3:.1f} ms: "
          f"{job / version:.1f} x", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("jobs", nargs="*", metavar="Q:N", help="Q is 16 or 251",
                        default=["251:5184", "251:16384", "16:10368", "16:32768"])
    options = parser.parse_args()

    subprocess.run(["grep", "-m", "1", "model name", "/proc/cpuinfo"], check=False)
    os.environ["PATH"] = f"{Path.cwd()}:{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as directory:
        os.chdir(directory)
        os.environ["AGDMM_JOBS_DIR"] = f"{directory}/jobs"
        compare_tiny()
        for job in options.jobs:
            q, n = map(int, job.split(":"))
            compare(q, n, options.rounds)


if __name__ == "__main__":
    main()
