"""Times real jobs among stragglers, coded and not, beside the simulator's predictions.

The matrices are small and the workers sleep out injected service times, so a few processors can
stand for many, and several jobs can run at once. Exits 1 if a target is missed.
"""

import argparse
import json
import platform
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

SIZE = 1536
WORKERS = (24, 64)
NOISE = "exp:0.1"
SLOW = "slow:0.1x10"
SEEDS = 3
TUNING_SEED = 1000  # splits are chosen on other seeds than they are measured on
WORKERS_AT_ONCE = 200  # even asleep they send heartbeats, and a thousand swamp two processors
START_SPACING = 0.005  # between jobs, as a fraction of the whole product's time

# Eight tasks for each worker, in blocks that need no padding.
SMALL_TASKS = {24: "16x1x12", 64: "64x1x8"}

CALM = "coded, no stragglers"
CODED = "coded"
SPECULATIVE = "speculative re-issue"
REPLICATED = "replicated"


@dataclass
class Trial:
    """One scheme on one number of workers."""

    name: str
    workers: int
    product_seconds: float
    split: str
    options: list[str]
    predicted: float = 0
    summaries: list[dict[str, Any]] = field(default_factory=list)

    def arguments(self, seed: int) -> list[str]:
        terms = [f"product:{self.product_seconds}", NOISE, f"seed:{seed}"]
        if self.name != CALM:
            terms.append(SLOW)
        return ["--workers", str(self.workers), "--split", self.split, *self.options,
                "--inject", "delay=" + ",".join(terms)]

    def times(self) -> list[float]:
        return sorted(summary["seconds"]["map"] for summary in self.summaries)

    def median(self) -> float:
        return statistics.median(self.times())

    def mebibytes(self) -> float:
        return statistics.median(sum(summary["bytes"].values())
                                 for summary in self.summaries) / 2**20

    def error(self) -> float:
        return self.predicted / self.median() - 1


class Bench:
    def __init__(self, program: Path, directory: Path, seconds: float) -> None:
        self.program = program
        self.seconds = seconds
        self.directory = directory
        operands = {side: {"random": {"rows": SIZE, "cols": SIZE, "seed": seed}}
                    for seed, side in enumerate("ab")}
        (directory / "job.json").write_text(json.dumps({"version": 1, "field": 16, **operands}))

    def run(self, command: str, *arguments: str) -> dict[str, Any]:
        done = subprocess.run([self.program, command, "job.json", "--jobs-dir", "jobs", "--json",
                               *arguments], cwd=self.directory, capture_output=True, text=True)
        if done.returncode != 0:
            sys.exit(f"{command} {' '.join(arguments)}: {done.stderr}")
        return json.loads(done.stdout)

    def predict(self, trial: Trial, seed: int, runs: int) -> float:
        """The last scheme of a simulation is the one that the options ask for."""
        forecast = self.run("simulate", *trial.arguments(seed), "--runs", str(runs))
        return forecast["schemes"][-1]["seconds"]["median"]

    def trial(self, name: str, workers: int, split: str, options: list[str]) -> Trial:
        return Trial(name, workers, self.seconds * workers, split, options)

    def at_best_split(self, name: str, workers: int, most: int, options: list[str]) -> Trial:
        trials = [self.trial(name, workers, split, options) for split in splits(most)]
        return min(trials, key=lambda trial: self.predict(trial, TUNING_SEED, 50))

    def trials(self, workers: int) -> list[Trial]:
        hermitian = ["--scheme", "polynomial", "--curve", "hermitian", "--shares", "64",
                     "--retries", "0"]
        uncoded = ["--scheme", "uncoded"]

        # The curve has 64 places and genus 6, so its codes have at most 58 blocks.
        coded = self.at_best_split(CODED, workers, min(workers, 58), hermitian)
        return [
            self.trial(CALM, workers, coded.split, hermitian),
            coded,
            self.at_best_split(SPECULATIVE, workers, workers, uncoded),
            self.at_best_split(REPLICATED, workers, workers // 2,
                               ["--scheme", "replicated", "--retries", "0"]),
            self.at_best_split("uncoded", workers, workers, [*uncoded, "--retries", "0"]),
            self.trial("many small tasks", workers, SMALL_TASKS[workers], uncoded),
        ]

    def submit(self, trial: Trial, seed: int) -> None:
        with tempfile.TemporaryDirectory(dir=self.directory) as output:
            trial.summaries.append(
                self.run("submit", *trial.arguments(seed), "-o", f"{output}/C.npy"))

    def measure(self, trials: list[Trial]) -> None:
        for trial in trials:
            trial.predicted = self.predict(trial, 0, SEEDS)

        # Only a job's start takes much of a processor, so they start in turn, the longest first.
        jobs: dict[Future[None], int] = {}
        with ThreadPoolExecutor(SEEDS * len(trials)) as pool:
            for trial in sorted(trials, key=lambda trial: -trial.predicted):
                for seed in range(SEEDS):
                    while sum(workers for job, workers in jobs.items()
                              if not job.done()) + trial.workers > WORKERS_AT_ONCE:
                        time.sleep(0.1)
                    jobs[pool.submit(self.submit, trial, seed)] = trial.workers
                    time.sleep(START_SPACING * trial.product_seconds)
        for job in jobs:
            job.result()


def splits(most: int) -> list[str]:
    """The squarest split for each number of blocks near the most, leaving out mere strips."""
    found = []
    for blocks in range(most * 3 // 4, most + 1):
        n = max(n for n in range(1, blocks + 1) if blocks % n == 0 and n * n <= blocks)
        if n > 1:
            found.append(f"{blocks // n}x1x{n}")
    return found


def print_table(trials: list[Trial]) -> None:
    print("| workers | scheme | split | median, s | range, s | simulated, s | MiB moved |")
    print("|---|---|---|---|---|---|---|")
    for trial in trials:
        times = trial.times()
        print(f"| {trial.workers} | {trial.name} | {trial.split} | {trial.median():.2f} "
              f"| {times[0]:.1f} to {times[-1]:.1f} | {trial.predicted:.2f} ({trial.error():+.0%}) "
              f"| {trial.mebibytes():.0f} |")


def check_targets(trials: list[Trial]) -> bool:
    checks = []
    for workers in WORKERS:
        medians = {trial.name: trial.median() for trial in trials if trial.workers == workers}
        for rival, most in ((CALM, 1.15), (SPECULATIVE, 0.75), (REPLICATED, 0.75)):
            checks.append((f"{workers} workers, coded / {rival}",
                           medians[CODED] / medians[rival], most))
    checks.append(("largest error of the simulator", max(abs(t.error()) for t in trials), 0.15))

    for name, value, most in checks:
        print(f"{name}: {value:.2f} (at most {most}: {'met' if value <= most else 'MISSED'})")
    return all(value <= most for _, value, most in checks)


def svg_text(x: float, y: float, words: str, attributes: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {attributes}>{words}</text>'


def svg_bar(trial: Trial, left: float, y: float, pixels_per_second: float) -> list[str]:
    colour = "#1f6fb2" if trial.name in (CALM, CODED) else "#b4bac2"
    end = left + trial.median() * pixels_per_second
    mark = left + trial.predicted * pixels_per_second
    return [
        svg_text(left - 8, y + 13, trial.name, 'text-anchor="end"'),
        f'<rect x="{left}" y="{y}" width="{end - left:.1f}" height="17" fill="{colour}"/>',
        f'<path d="M{mark:.1f} {y - 2}v21" stroke="#d9480f" stroke-width="2"/>',
        svg_text(max(end, mark) + 8, y + 13, f"{trial.median():.2f} s"),
    ]


def plot(trials: list[Trial]) -> str:
    width, left, right = 760, 170, 160
    pixels_per_second = (width - left - right) / max(trial.median() for trial in trials)
    parts = [svg_text(12, 24, "Map stage over GF(16), with 10% of the workers ten times slower",
                      'font-size="15" font-weight="bold"'),
             svg_text(12, 44, f"Bars: median of {SEEDS} real jobs. Orange marks: the simulator.")]
    y = 52
    for workers in WORKERS:
        parts.append(svg_text(12, y + 24, f"{workers} workers", 'font-weight="bold"'))
        parts.append(svg_text(width - 12, y + 24, "moved", 'font-weight="bold" text-anchor="end"'))
        y += 34
        for trial in (trial for trial in trials if trial.workers == workers):
            parts += svg_bar(trial, left, y, pixels_per_second)
            parts.append(svg_text(width - 12, y + 13, f"{trial.mebibytes():.0f} MiB",
                                  'text-anchor="end"'))
            y += 25
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{y + 10}" '
        'font-family="sans-serif" font-size="13" fill="#212529">',
        '<rect width="100%" height="100%" fill="white"/>', *parts, "</svg>\n"])


def processor_name() -> str:
    name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return name[1] if name else platform.machine()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("agdmm_job", type=Path)
    parser.add_argument("plot", type=Path, help="the SVG file to write")
    parser.add_argument("--seconds", type=float, default=6,
                        help="for each worker, if the product were divided perfectly; "
                             "it must dwarf the time to start 64 workers (default: 6)")
    arguments = parser.parse_args()

    print(processor_name(), flush=True)
    with tempfile.TemporaryDirectory() as directory:
        bench = Bench(arguments.agdmm_job.resolve(), Path(directory), arguments.seconds)
        trials = [trial for workers in WORKERS for trial in bench.trials(workers)]
        bench.measure(trials)
    print_table(trials)
    arguments.plot.write_text(plot(trials))
    return 0 if check_targets(trials) else 1


if __name__ == "__main__":
    sys.exit(main())
