"""Simulated time against workers, and the size from which distribution pays: make bench-scaling.

Nothing is multiplied. The times of products are the model's, for this processor.
"""

import argparse
import json
import math
import subprocess
from pathlib import Path

from plot import BLUE, GREY, ORANGE, Panel, document, text

SIZE = 131072
WORKERS = (4, 8, 16, 32, 64, 128, 256, 512, 1000)
CORES_PER_HOST = 16
CURVES = {"through the tracker": GREY, "peers, best without a code": ORANGE,
          "peers, the default": BLUE}


class Bench:
    def __init__(self, program, runs):
        self.program, self.runs = program, runs

    def ask(self, command, q, size, *flags):
        words = [self.program, command, "--field", q, "--shape", f"{size}x{size}x{size}",
                 "--memory", "4T", "--json", *flags]
        return json.loads(subprocess.run(list(map(str, words)), check=True, stdout=subprocess.PIPE,
                                         stderr=subprocess.DEVNULL).stdout)

    def simulate(self, q, workers, *flags):
        """The job's own row, and the quickest of the others."""
        *others, own = self.ask("simulate", q, SIZE, "--workers", 0, "--remote-workers", workers,
                                "--runs", self.runs, *flags)["schemes"]
        return own, min(others, key=total)

    def break_even(self, q, hosts, link):
        """The least n, within 5%, at which the hosts beat one of them that has the matrices."""
        low, high = 256, 2**19
        while high > 1.05 * low:
            size = round(math.sqrt(low * high))
            alone = self.ask("plan", q, size, "--workers", 1, "--scheme", "uncoded", "--split",
                             "1x1x1")["expected_seconds"] / CORES_PER_HOST
            spread = self.ask("plan", q, size, "--workers", 0, "--remote-workers", hosts, "--link",
                              link, "--threads", CORES_PER_HOST)["expected_seconds"]
            low, high = (low, size) if spread < alone else (size, high)
        return high


def total(row):
    return row["seconds"]["total"] or math.inf


def describe(row):
    code = row["code"]
    name = code["curve"] or (code["scheme"] if row["name"] == "coded" else row["name"])
    return f"{total(row):.1f} | {name} {'x'.join(map(str, code['split']))}"


def against_workers(bench, options):
    print("| Workers | Default, s | Its code | Best without a code, s | Its scheme "
          "| Through the tracker, s |\n|--:|--:|---|--:|---|--:|")
    times = []
    for workers in WORKERS:
        own, rival = bench.simulate(16, workers)
        relayed = total(bench.simulate(16, workers, "--exchange", "tracker")[0])
        print(f"| {workers} | {describe(own)} | {describe(rival)} | {relayed:.0f} |", flush=True)
        times.append((relayed, total(rival), total(own)))
    options.plot.write_text(plot(times))


def other_fields(bench, options):
    print("| q | Workers | Default, s | Its code | Best without a code, s | Its scheme |\n"
          "|--:|--:|--:|---|--:|---|")
    for q in (2, 3, 251):
        for workers in (256, 1000):
            own, rival = bench.simulate(q, workers)
            print(f"| {q} | {workers} | {describe(own)} | {describe(rival)} |", flush=True)


def break_even(bench, options):
    links = ("1Gbit", "10Gbit")
    print(f"| q | {' | '.join(links)} |\n|--:|--:|--:|")
    for q in (2, 3, 16, 251):
        sizes = (f"{round(bench.break_even(q, 8, link), -3):,}" for link in links)
        print(f"| {q} | {' | '.join(sizes)} |", flush=True)


def plot(times):
    panel = Panel(70, 50, 470, 300, WORKERS, [10, 20, 50, 100, 200, 500, 1000, 2000])
    floor = panel.y_of(3 * SIZE**2 / 2 / 1.25e9)
    parts = [*panel.axes("one-core workers", " s"),
             f'<path d="M70 {floor:.1f}h470" stroke="#212529" stroke-dasharray="4 4"/>',
             text(76, floor - 6, "A, B and C once over the link")]
    for (name, colour), column in zip(CURVES.items(), zip(*times)):
        parts += [panel.line(list(zip(WORKERS, column)), colour),
                  text(548, panel.y_of(column[-1]) + 4, name, f'fill="{colour}"')]
    return document(f"GF(16), n = {SIZE}, 10 Gbit/s, a tenth of the workers ten times slower", 760,
                    400, parts)


PARTS = {part.__name__.replace("_", "-"): part
         for part in [against_workers, other_fields, break_even]}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("agdmm_job", type=Path)
    parser.add_argument("plot", type=Path, help="the SVG file to write")
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    parser.add_argument("--runs", type=int, default=9)
    options = parser.parse_intermixed_args()

    subprocess.run(["grep", "-m", "1", "model name", "/proc/cpuinfo"], check=False)
    for part in options.parts:
        PARTS[part](Bench(options.agdmm_job.resolve(), options.runs), options)


if __name__ == "__main__":
    main()
