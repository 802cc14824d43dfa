"""Times the bindings beside galois and GAP, conversions included. `make bench-bindings` runs this.

Runs are interleaved, on one thread, and the best of each side counts.
"""

import functools
import shutil
import subprocess
import timeit
from pathlib import Path

import agdmm
import galois
import numpy as np

GALOIS_CASES = [(2, 16), (251, 16), (256, 16), (9, 16), (256, 512), (9, 512), (2, 2048)]
GAP_CASES = [(5, 2000), (2, 2000), (2, 4000), (2, 8000), (256, 1000)]
ROUNDS = 5

GAP_SCRIPT = """LoadPackage("agdmm");;
Compressed := function() local m; m := RandomMat({n}, {n}, GF({q})); ConvertToMatrixRep(m, {q});
    return m; end;;
a := Compressed();; b := Compressed();;
for round in [1 .. {rounds}] do
    began := NanosecondsSinceEpoch(); ours := AgdmmProduct(a, b : threads := 1);
    between := NanosecondsSinceEpoch(); theirs := a * b;
    Print(between - began, " ", NanosecondsSinceEpoch() - between, "\\n");
    Assert(0, ours = theirs);
od;"""


def report(peer: str, order: int, size: int, times: list[list[float]]) -> None:
    ours, theirs = np.min(times, axis=0)
    print(f"{peer:<8}{order:>5}{size:>7}{ours * 1e3:>12.4g}{theirs * 1e3:>12.4g}"
          f"{theirs / ours:>9.1f}", flush=True)


def race_galois(order: int, size: int) -> None:
    a, b = (galois.GF(order).Random((size, size), seed=seed) for seed in (1, 2))
    sides = functools.partial(agdmm.matmul, a, b, threads=1), functools.partial(a.__matmul__, b)
    if not np.array_equal(sides[0](), sides[1]()):
        raise SystemExit(f"the products over GF({order}) differ")
    calls = 1000 if size < 100 else 1
    report("galois", order, size, [[timeit.timeit(side, number=calls) / calls for side in sides]
                                   for _ in range(ROUNDS)])


def race_gap(order: int, size: int) -> None:
    printed = subprocess.run(["gap", "-l", ";gap", "-A", "-q", "--quitonbreak"], check=True,
                             input=GAP_SCRIPT.format(q=order, n=size, rounds=ROUNDS), text=True,
                             stdout=subprocess.PIPE).stdout
    report("GAP", order, size,
           [[int(word) / 1e9 for word in line.split()] for line in printed.splitlines()])


def main() -> None:
    print(f"galois {galois.__version__}\n"
          f"{'peer':<8}{'q':>5}{'n':>7}{'agdmm, ms':>12}{'peer, ms':>12}{'ratio':>9}")
    for case in GALOIS_CASES:
        race_galois(*case)
    for case in GAP_CASES if shutil.which("gap") and Path("gap").is_dir() else []:
        race_gap(*case)


if __name__ == "__main__":
    main()
