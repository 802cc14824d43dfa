"""Simulated time against workers, and the size from which distribution pays: make bench-scaling.

Nothing is multiplied. The times of products are the model's, for this processor.
"""

import argparse
import json
import math
import subprocess
from pathlib import Path

SIZE = 131072
WORKERS = (4, 8, 16, 32, 64, 128, 256, 512, 1000)
CORES_PER_HOST = 16
CURVES = {"through the tracker": "#868e96", "peers, best without a code": "#d9480f",
          "peers, the default": "#1f6fb2"}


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
    """Both axes are logarithmic."""
    left, top, width, height, least, most = 70, 50, 470, 300, 10, 2000

    def x_of(workers):
        return left + width * math.log(workers / WORKERS[0], WORKERS[-1] / WORKERS[0])

    def y_of(seconds):
        return top + height * math.log(most / seconds, most / least)

    def text(x, y, words, attributes=""):
        return f'<text x="{x:.0f}" y="{y:.0f}" {attributes}>{words}</text>'

    parts = [text(12, 24, f"GF(16), n = {SIZE}, 10 Gbit/s, a tenth of the workers ten times slower",
                  'font-size="15" font-weight="bold"'),
             text(left + width / 2, top + height + 40, "one-core workers", 'text-anchor="middle"')]
    for seconds in (10, 20, 50, 100, 200, 500, 1000, 2000):
        parts += [f'<path d="M{left} {y_of(seconds):.1f}h{width}" stroke="#e9ecef"/>',
                  text(left - 8, y_of(seconds) + 4, f"{seconds} s", 'text-anchor="end"')]
    parts += [text(x_of(workers), top + height + 20, workers, 'text-anchor="middle"')
              for workers in WORKERS]

    floor = y_of(3 * SIZE**2 / 2 / 1.25e9)
    parts += [f'<path d="M{left} {floor:.1f}h{width}" stroke="#212529" stroke-dasharray="4 4"/>',
              text(left + 6, floor - 6, "A, B and C once over the link")]
    for (name, colour), column in zip(CURVES.items(), zip(*times)):
        points = " ".join(f"{x_of(w):.1f},{y_of(t):.1f}" for w, t in zip(WORKERS, column))
        parts += [f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2.5"/>',
                  text(left + width + 8, y_of(column[-1]) + 4, name, f'fill="{colour}"')]
    return "\n".join([
        '<svg xmlns="http://www.w3.org/2000/svg" width="760" height="400" font-family="sans-serif" '
        'font-size="13" fill="#212529">', '<rect width="100%" height="100%" fill="white"/>', *parts,
        "</svg>\n"])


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
