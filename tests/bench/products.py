"""Times agdmm's product beside other libraries. `make bench` builds the programs and runs this.

Every contestant is a program as tests/bench/peer.h describes. Their runs are interleaved, the best
time of each counts, and all must give the same checksum. It exits 1 if a product is wrong.
"""

import argparse
import math
import os
import shlex
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from plot import BLUE, GREEN, GREY, ORANGE, Panel, document, text

DECLINES = 77
FIELDS = [2, 4, 16, 256, 3, 5, 7, 9, 251, 65521, 1000003]
PLOTTED_FIELDS = [2, 16, 3, 251]
SUITES = {
    "small": "16 24 32 48 64 96 128 192 256 384 512 1024",
    "thin": "1x64x64 64x64x1 1x1024x1024 1024x1024x1 1024x1x1024 1x4096x4096 4096x4096x1 "
            "8x1024x1024 1024x1024x8 1024x8x1024 64x2048x2048 2048x2048x64 2048x64x2048",
    "large": "2048 4096 8192",
}

Shape = tuple[int, int, int]


@dataclass(eq=False)
class Entrant:
    """One program on one product, and its best run so far."""

    name: str
    command: list[str]
    order: int
    shape: Shape
    threads: int = 1
    environment: dict[str, str] = field(default_factory=dict)
    seconds: float = float("inf")
    checksum: str = ""
    method: str = ""
    declined: bool = False

    def run(self) -> None:
        arguments = [str(number) for number in (self.order, *self.shape, self.threads)]
        done = subprocess.run(self.command + arguments, stdout=subprocess.PIPE, text=True,
                              env={**os.environ, **self.environment}, check=False)
        if done.returncode == DECLINES:
            self.declined = True
            return
        if done.returncode != 0:
            sys.exit(f"{shlex.join(self.command + arguments)} failed ({done.returncode})")
        seconds, checksum, *method = done.stdout.split()
        if self.checksum not in ("", checksum):
            sys.exit(f"{self.name} gave two different products over GF({self.order})")
        self.seconds = min(self.seconds, float(seconds))
        self.checksum = checksum
        self.method = " ".join(method)

    def rate(self) -> float:
        """Multiply-adds in the field, in billions a second."""
        return self.shape[0] * self.shape[1] * self.shape[2] / self.seconds / 1e9


def parse_shapes(word: str) -> list[Shape]:
    if word in SUITES:
        return [shape for each in SUITES[word].split() for shape in parse_shapes(each)]
    sides = [int(side) for side in word.split("x")]
    rows, inner, cols = sides * 3 if len(sides) == 1 else sides
    return [(rows, inner, cols)]


def parse_peer(word: str) -> tuple[str, list[str]]:
    name, command = word.split("=", 1)
    return name, shlex.split(command)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=Path, default=Path("tests/bench"), metavar="DIR",
                        help="where the timed programs were built")
    parser.add_argument("--fields", type=int, nargs="+", default=FIELDS, metavar="Q")
    parser.add_argument("--shapes", type=parse_shapes, nargs="+", metavar="N|RxIxC|SUITE",
                        default=[parse_shapes(suite) for suite in SUITES],
                        help=f"sizes, rows x inner x columns, or {', '.join(SUITES)}")
    parser.add_argument("--plot", type=Path, default=Path("rates.svg"), metavar="FILE")
    parser.add_argument("--threads", type=int, nargs="+", default=[1], metavar="T")
    parser.add_argument("--kernels", nargs="+", default=[os.environ.get("AGDMM_KERNEL", "")],
                        metavar="FAMILY", help="kernel families to force, as AGDMM_KERNEL does")
    parser.add_argument("--rounds", type=int, default=2, help="runs of each program")
    parser.add_argument("--peer", type=parse_peer, action="append", default=[],
                        metavar="NAME=COMMAND", help="another program to time; repeatable")
    parser.add_argument("--core-type", metavar="NAME", help="OpenBLAS's; by default the fastest")
    parser.add_argument("--alone", action="store_true", help="leave out M4RI, M4RIE and FFLAS")
    options = parser.parse_args()
    options.programs = options.programs.absolute()
    options.shapes = [shape for shapes in options.shapes for shape in shapes]
    return options


def cpu_facts() -> dict[str, str]:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    pairs = (line.split(":", 1) for line in lines if ":" in line)
    return {key.strip(): value.strip() for key, value in pairs}


def blas_environment(options: argparse.Namespace) -> dict[str, str]:
    """One thread, on the core type that makes FFLAS fastest: OpenBLAS may not know this CPU."""
    fflas = options.programs / "peer-fflas"
    flags = cpu_facts().get("flags", "").split()
    needs = {"Haswell": "avx2", "SkylakeX": "avx512vl"}
    cores = [options.core_type] if options.core_type else [c for c in needs if needs[c] in flags]
    settings = [{"OPENBLAS_NUM_THREADS": "1", "OPENBLAS_CORETYPE": core} for core in cores]
    if len(settings) < 2 or not fflas.exists():
        return settings[-1] if settings else {"OPENBLAS_NUM_THREADS": "1"}
    trials = [Entrant("FFLAS", [str(fflas)], 3, (1536,) * 3, 1, setting) for setting in settings]
    for trial in trials * 3:
        trial.run()
    return min(trials, key=lambda trial: trial.seconds).environment


def debian_peers(programs: Path, order: int) -> list[tuple[str, list[str]]]:
    if order & (order - 1) == 0:
        program, name = programs / "peer-m4ri", "M4RI" if order == 2 else "M4RIE"
    else:
        program, name = programs / "peer-fflas", "FFLAS"
    return [(name, [str(program)])] if program.exists() else []


def race(entrants: list[Entrant], rounds: int) -> None:
    checksums: dict[tuple[int, Shape], Entrant] = {}
    for entrant in entrants * rounds:
        if not entrant.declined:
            entrant.run()
        if entrant.declined:
            continue
        first = checksums.setdefault((entrant.order, entrant.shape), entrant)
        if first.checksum != entrant.checksum:
            sys.exit(f"{first.name} and {entrant.name} disagree over GF({entrant.order})")


def is_square(entrant: Entrant) -> bool:
    return len(set(entrant.shape)) == 1


def bench_case(options: argparse.Namespace, order: int, shape: Shape, threads: int,
               blas: dict[str, str]) -> list[Entrant]:
    """Prints a line for each kernel family, and returns those who took part, agdmm first."""
    ours = [Entrant(f"agdmm {family}".strip(), [str(options.programs / "peer-agdmm")], order, shape,
                    threads, {**blas, "AGDMM_KERNEL": family}) for family in options.kernels]
    others = options.peer + ([] if options.alone else debian_peers(options.programs, order))
    peers = [Entrant(name, command, order, shape, threads, blas) for name, command in others]

    race(ours + peers, options.rounds)
    peers = [peer for peer in peers if not peer.declined]
    for entrant in ours:
        ratios = (f"{peer.seconds / entrant.seconds:6.2f} x {peer.name}" for peer in peers)
        print(f"{order:<11}{'x'.join(map(str, shape)):<19}{threads:>2}"
              f"{entrant.seconds * 1e3:>13.5g}{entrant.rate():>9.1f}", entrant.name[len("agdmm"):],
              *ratios, flush=True)
    return ours + peers


def note_inversions(ours: list[Entrant]) -> None:
    """Names each square product that took over a tenth longer than the next larger one."""
    squares = sorted(filter(is_square, ours), key=lambda entrant: entrant.shape)
    for smaller, larger in zip(squares, squares[1:]):
        if smaller.seconds > 1.1 * larger.seconds:
            print(f"n = {smaller.shape[0]} is slower than n = {larger.shape[0]}")


def plot_field(order: int, entrants: list[Entrant], left: int, top: int) -> list[str]:
    sizes = [entrant.shape[0] for entrant in entrants]
    decades = [math.log10(entrant.rate()) for entrant in entrants]
    x_ticks = [min(sizes) * 8**i for i in range(round(math.log(max(sizes) / min(sizes), 8)))]
    panel = Panel(left, top, 300, 190, [*x_ticks, max(sizes)],
                  [10.0**i for i in range(math.floor(min(decades)), math.ceil(max(decades)) + 1)])
    parts = [*panel.axes("n"), text(left + 6, top + 16, f"GF({order})", 'font-weight="bold"')]
    names = dict.fromkeys(entrant.name for entrant in entrants)
    for place, (name, colour) in enumerate(zip(names, [BLUE, ORANGE, GREEN, GREY])):
        points = sorted((float(e.shape[0]), e.rate()) for e in entrants if e.name == name)
        parts += [panel.line(points, colour),
                  text(left + 296, top + 200 - 16 * (len(names) - place), name,
                       f'fill="{colour}" text-anchor="end"')]
    return parts


def plot(entrants: list[Entrant], path: Path) -> None:
    parts: list[str] = []
    for place, order in enumerate(PLOTTED_FIELDS):
        own = [e for e in entrants if e.order == order and e.threads == 1 and is_square(e)]
        if len({entrant.shape for entrant in own}) < 3:
            return
        parts += plot_field(order, own, 60 + 380 * (place % 2), 45 + 250 * (place // 2))
    path.write_text(document("G multiply-adds a second, on one thread", 780, 540, parts))


def main() -> None:
    options = parse_arguments()
    blas = blas_environment(options)
    cpu = cpu_facts()
    everyone: list[Entrant] = []

    print(f"CPU: {cpu.get('model name', 'unknown')}, family {cpu.get('cpu family', 'unknown')}")
    print(f"Best of {options.rounds}. Rates are G multiply-adds/s, and ratios above 1 favour agdmm."
          f"\n\n{'q':<11}{'shape':<19}{'T':>2}{'ms':>13}{'rate':>9}", flush=True)
    for order in options.fields:
        for threads in options.threads:
            cases = [bench_case(options, order, shape, threads, blas) for shape in options.shapes]
            note_inversions([case[0] for case in cases])
            everyone += [entrant for case in cases for entrant in case]
    print("", *sorted({f"{each.name}: {each.method}" for each in everyone}), sep="\n")
    plot(everyone, options.plot)


if __name__ == "__main__":
    main()
