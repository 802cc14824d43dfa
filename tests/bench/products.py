"""Times agdmm's product beside other libraries. `make bench` builds the programs and runs this.

Every contestant is a program as tests/bench/peer.h describes. Their runs are interleaved, the best
time of each counts, and all must give the same checksum. It exits 1 if a product is wrong; a
missed target is only printed, because speed depends on the machine.
"""

import argparse
import os
import shlex
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

DECLINES = 77

# For each field: the peer, the field that the peer is timed over, and the least ratio to it at
# n = 8192 on a CPU with GFNI and VNNI.
TARGETS = {
    2: ("M4RI", 2, 6), 4: ("M4RIE", 4, 5), 16: ("M4RIE", 16, 5), 64: ("M4RIE", 64, 5),
    256: ("M4RIE", 256, 5), 3: ("FFLAS", 3, 15), 5: ("FFLAS", 5, 5), 7: ("FFLAS", 7, 5),
    251: ("FFLAS", 251, 4), 65521: ("FFLAS", 65521, 2), 9: ("FFLAS", 3, 4.5),
    25: ("FFLAS", 5, 1.6),
}

# For each kernel: the instruction that bounds it, and the multiply-adds over the prime field that
# one such instruction does, by prime where that matters.
BOUNDS: dict[str, tuple[str, dict[int, float]]] = {
    "avx512-gfni": ("vgf2p8affineqb", {0: 4096}),
    "avx512-vbmi": ("vpermb", {0: 128}),
    "avx512-vnni": ("vpdpbusd", {0: 64}),
    "avx512-vnni-words": ("vpdpwssd", {0: 32}),
    "avx512-vnni-limbs": ("vpdpwssd", {0: 16}),
    "avx512-tables": ("vpternlogq", {2: 512 * 12, 3: 512 * 4 / 3, 7: 512 * 2 / 6}),
    "avx2-tables": ("vpxor", {2: 256 * 6, 3: 256 * 4 / 6}),
    "avx512-nibbles": ("vpaddb-512", {5: 256 * 16 / 28}),
    "avx2-nibbles": ("vpaddb", {5: 128 * 16 / 28, 7: 128 * 8 / 16}),
    "avx512-ifma": ("vpmadd52luq", {0: 8}),
    "avx512-ifma-limbs": ("vpmadd52luq", {0: 4}),
    "avx2-bytes": ("vpmaddubsw", {0: 32}),
    "avx2-words": ("vpmaddwd", {0: 16}),
    "avx2-limbs": ("vpmaddwd", {0: 8}),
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


def parse_shape(text: str) -> Shape:
    sides = [int(side) for side in text.split("x")]
    rows, inner, cols = sides * 3 if len(sides) == 1 else sides
    return rows, inner, cols


def parse_peer(text: str) -> tuple[str, list[str]]:
    name, command = text.split("=", 1)
    return name, shlex.split(command)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=Path, default=Path("tests/bench"), metavar="DIR",
                        help="where the timed programs were built")
    parser.add_argument("--fields", type=int, nargs="+", default=list(TARGETS), metavar="Q")
    parser.add_argument("--shapes", type=parse_shape, nargs="+", default=[(8192,) * 3],
                        metavar="N|RxIxC", help="sizes, or rows x inner x columns")
    parser.add_argument("--threads", type=int, nargs="+", default=[1], metavar="T")
    parser.add_argument("--kernels", nargs="+", default=[os.environ.get("AGDMM_KERNEL", "")],
                        metavar="FAMILY", help="kernel families to force, as AGDMM_KERNEL does")
    parser.add_argument("--rounds", type=int, default=1, help="runs of each program")
    parser.add_argument("--peer", type=parse_peer, action="append", default=[],
                        metavar="NAME=COMMAND", help="another program to time; repeatable")
    parser.add_argument("--core-type", metavar="NAME", help="OpenBLAS's; by default the fastest")
    parser.add_argument("--alone", action="store_true", help="leave out M4RI, M4RIE and FFLAS")
    options = parser.parse_args()
    options.programs = options.programs.absolute()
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


def debian_peers(programs: Path, order: int, shape: Shape,
                 blas: dict[str, str]) -> list[Entrant]:
    if order & (order - 1) == 0:
        program, name = programs / "peer-m4ri", "M4RI" if order == 2 else "M4RIE"
    else:
        program, name = programs / "peer-fflas", "FFLAS"
        order = next((p for p in range(3, 256) if order % p == 0), order)
    return [Entrant(name, [str(program)], order, shape, 1, blas)] if program.exists() else []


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


def describe(ours: Entrant, peaks: dict[str, float]) -> str:
    kernel, prime, products, model_seconds = ours.method.split()
    instruction, work = BOUNDS.get(kernel, ("", {}))
    share = "-"
    if instruction in peaks:
        peak = peaks[instruction] * (work.get(int(prime)) or work[0]) * ours.threads
        share = f"{ours.rate() * 1e9 * int(products) / peak:.0%}"
    shape = "x".join(str(side) for side in ours.shape)
    return (f"{ours.order:<11}{shape:<18}{ours.threads:>2} {kernel:<18}{ours.seconds:>9.4f}"
            f"{float(model_seconds):>9.4f}{ours.rate():>8.0f}{share:>6}")


def compare(ours: Entrant, peer: Entrant) -> str:
    ratio = ours.rate() / peer.rate()
    over = f" over GF({peer.order})" if peer.order != ours.order else ""
    text = f"{ratio:.2f} x {peer.name}{over} at {peer.rate():.0f}"
    name, order, least = TARGETS.get(ours.order, ("", 0, 0))
    if ((name, order) == (peer.name, peer.order) and ours.shape == (8192,) * 3
            and ours.threads == 1 and ours.method.startswith("avx512")):
        text += f" (target {least}{'' if ratio >= least else ', MISSED'})"
    return text


def bench_field(options: argparse.Namespace, order: int, peaks: dict[str, float],
                blas: dict[str, str]) -> set[str]:
    """Prints a line for each of agdmm's cases, and returns how the peers worked."""
    ours = [Entrant("agdmm", [str(options.programs / "peer-agdmm")], order, shape, threads,
                    {**blas, "AGDMM_KERNEL": family})
            for family in options.kernels for shape in options.shapes
            for threads in options.threads]
    peers = [Entrant(name, command, order, shape, 1, blas)
             for shape in options.shapes for name, command in options.peer]
    if not options.alone:
        for shape in options.shapes:
            peers += debian_peers(options.programs, order, shape, blas)

    race(ours + peers, options.rounds)
    peers = [peer for peer in peers if not peer.declined]
    for entrant in ours:
        ratios = [compare(entrant, peer) for peer in peers if peer.shape == entrant.shape]
        if entrant is not ours[0]:
            ratios.append(f"{entrant.rate() / ours[0].rate():.2f} x the first")
        print(describe(entrant, peaks), "; ".join(ratios), sep="  ", flush=True)
    return {f"{peer.name}: {peer.method}" for peer in peers}


def main() -> None:
    options = parse_arguments()
    words = subprocess.check_output([options.programs / "peaks"], text=True).split()
    peaks = dict(zip(words[::2], map(float, words[1::2])))
    blas = blas_environment(options)
    cpu = cpu_facts()
    methods: set[str] = set()

    print(f"CPU: {cpu.get('model name', 'unknown')}, family {cpu.get('cpu family', 'unknown')}")
    print("G instructions/s:", ", ".join(f"{name} {peaks[name] / 1e9:.1f}" for name in peaks))
    print(f"Best of {options.rounds}. Rates are G multiply-adds/s; `model` is the planner's "
          "estimate for one thread;\n`peak` passes 100% where Strassen's recursion saves work.\n")
    print(f"{'q':<11}{'shape':<18}{'T':>2} {'kernel':<18}{'seconds':>9}{'model':>9}{'rate':>8}"
          f"{'peak':>6}", flush=True)
    for order in options.fields:
        methods |= bench_field(options, order, peaks, blas)
    print("", *sorted(methods), sep="\n")


if __name__ == "__main__":
    main()
