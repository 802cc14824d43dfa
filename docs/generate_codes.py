"""Writes the generated parts of codes.md, and its figure, from what agdmm-code prints.

`make update-codes-doc` runs this, and a test fails while the files differ from its output.
"""

import argparse
import itertools
import json
import math
import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

DOCS = Path(__file__).resolve().parent

# (field, curve, split)
POLYNOMIAL_ROWS = [
    (4, "hermitian", "2x1x3"), (9, "hermitian", "3x1x3"), (16, "hermitian", "3x1x5"),
    (16, "hermitian", "4x1x4"), (16, "hermitian", "6x1x6"), (25, "hermitian", "6x1x6"),
    (64, "hermitian", "6x1x6"), (9, "tower:2", "3x1x3"), (16, "tower:3", "8x1x8"),
]
MATDOT_ROWS = [
    (9, "hermitian", "1x8x1"), (16, "hermitian", "1x4x1"), (16, "hermitian", "1x12x1"),
    (25, "hermitian", "1x40x1"), (64, "hermitian", "1x112x1"), (9, "tower:4", "1x4x1"),
    (16, "tower:4", "1x64x1"),
]
POLYDOT_ROWS = [
    (64, "rational", "3x3x3"), (9, "hermitian", "2x2x2"), (16, "hermitian", "3x3x3"),
    (64, "hermitian", "3x3x3"),
]

GF4_TIMES = [[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]]
LOST_SHARES = (0, 3)

FIGURE_FIELD = 16
FIGURE_LEVELS = range(1, 6)
PAPER_COLOR, OUR_COLOR, GREY = "#c2410c", "#1d4ed8", "#57534e"
PLOT_WIDTH, PLOT_HEIGHT, PLOT_TOP, Y_RANGE = 300, 240, 64, 0.8


@dataclass
class Program:
    path: Path

    def ask(self, command: str, **options: object) -> Any:
        words = [f"--{name}={value}" if value is not True else f"--{name}"
                 for name, value in options.items()]
        return json.loads(subprocess.check_output([self.path, command, *words, "--json"]))

    def curve(self, field: int, name: str) -> Any:
        return self.ask("curves", field=field, curve=name)[0]

    def thresholds(self, curve: Any, split: str) -> dict[str, int]:
        """Of the constructions that need only the semigroup, even where places are too few."""
        design = self.ask("design", semigroup=generators(curve), split=split)
        found = {item["construction"]: item["threshold"] for item in design["alternatives"]}
        return {**found, "bound": design["lower_bound"]}


def generators(curve: Any) -> str:
    return ",".join(map(str, curve["generators"]))


def markdown_table(head: list[str], rows: list[list[object]]) -> str:
    lines: list[Sequence[object]] = [head, ["---"] * len(head), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def threshold_table(program: Program, rows: list[tuple[int, str, str]], paper: list[str],
                    ours: list[str]) -> str:
    lines: list[list[object]] = []
    for field, name, split in rows:
        curve = program.curve(field, name)
        found = program.thresholds(curve, split)
        if "tight" in ours:
            found["tight"] = program.ask("design", field=field, curve=name, split=split,
                                         construction="tight")["threshold"]
        lines.append([f"GF({field})", f"`{name}`", curve["places"], split,
                      *(found[column] for column in paper),
                      *(f"**{found[column]}**" for column in ours), found["bound"]])
    head = [*(f"paper's `{name}`" for name in paper), *(f"`{name}`" for name in ours)]
    return markdown_table(["field", "curve", "places", "split", *head, "lower bound"], lines)


def combination(coefficients: list[int], names: list[str]) -> str:
    return " + ".join(name if factor == 1 else f"{factor}·{name}"
                      for factor, name in zip(coefficients, names) if factor)


def gf4_decoding(rows: list[list[int]]) -> list[list[int]] | None:
    """For each block of AB, coefficients that combine the rows into it."""
    found: dict[int, list[int]] = {}
    for coefficients in itertools.product(range(4), repeat=len(rows)):
        total = [0] * 4
        for factor, row in zip(coefficients, rows):
            total = [old ^ GF4_TIMES[factor][entry] for old, entry in zip(total, row)]
        if sorted(total) == [0, 0, 0, 1]:
            found.setdefault(total.index(1), list(coefficients))
    return [found[block] for block in range(4)] if len(found) == 4 else None


def worked_example(program: Program) -> dict[str, str]:
    code = program.ask("design", field=4, curve="hermitian", construction="apery", split="2x1x2",
                       matrices=True)
    shares = list(zip(code["encode_a"], code["encode_b"]))
    table = markdown_table(
        ["share", "place (x, y)", "left factor", "right factor"],
        [[share, f"({b[1]}, {a[1]})", combination(a, ["A0", "A1"]), combination(b, ["B0", "B1"])]
         for share, (a, b) in enumerate(shares)])

    arrived: list[int] = []
    rows: list[list[int]] = []
    while not (decoding := gf4_decoding(rows)):
        share = min(set(range(len(shares))) - {*arrived, *LOST_SHARES})
        arrived.append(share)
        rows.append([GF4_TIMES[u][v] for u, v in itertools.product(*shares[share])])
    results = [f"R{share}" for share in arrived]
    formulas = "".join(f"A{block // 2}·B{block % 2} = {combination(coefficients, results)}\n"
                       for block, coefficients in enumerate(decoding))
    lost = " and ".join(map(str, LOST_SHARES))
    return {"shares": table,
            "decoding": f"With shares {lost} lost and the others arriving in order, "
                        f"{len(arrived)} results are enough:\n\n```\n{formulas}```\n"}


@dataclass
class Level:
    """What each code needs beyond the classical threshold, as a fraction of the shares."""

    shares: int
    excess: dict[str, float]


def tower_level(program: Program, level: int) -> Level:
    name = f"tower:{level}"
    curve = program.curve(FIGURE_FIELD, name)
    shares: int = curve["places"]
    m, p = math.isqrt(2 * shares // 5), shares // 12

    def excess(split: str, classical: int, **options: object) -> float:
        threshold: int = program.ask("design", split=split, **options)["threshold"]
        return (threshold - classical) / shares

    bare = {"semigroup": generators(curve)}
    return Level(shares, {
        "recursive": excess(f"{m}x1x{m}", m * m, construction="recursive", **bare),
        "tight": excess(f"{m}x1x{m}", m * m, construction="tight", field=FIGURE_FIELD, curve=name),
        **{construction: excess(f"1x{p}x1", 2 * p - 1, scheme="matdot", construction=construction,
                                **bare) for construction in ("optimal", "systematic")},
    })


def svg_text(x: float, y: float, words: object, anchor: str = "middle", color: str = GREY) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{color}">{words}</text>'


def svg_line(points: list[tuple[float, float]], color: str, style: str) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{path}" fill="none" stroke="{color}" {style}/>'


def svg_panel(left: int, title: str, levels: list[Level], paper: str, ours: str,
              numerator: int) -> list[str]:
    right, bottom = left + PLOT_WIDTH, PLOT_TOP + PLOT_HEIGHT
    xs = [left + 20 + index * (PLOT_WIDTH - 40) / (len(levels) - 1) for index in range(len(levels))]

    def height(value: float) -> float:
        return bottom - value / Y_RANGE * PLOT_HEIGHT

    def rule(value: float, color: str, style: str = "") -> str:
        return svg_line([(left, height(value)), (right, height(value))], color, style)

    parts = [svg_text(left, PLOT_TOP - 14, title, "start", "black"),
             svg_text((left + right) / 2, bottom + 40, "shares N, at levels 1 to 5")]
    for tick in (0, 0.2, 0.4, 0.6, 0.8):
        parts += [rule(tick, "#e7e5e4"), svg_text(left - 8, height(tick) + 4, tick, "end")]
    parts += [svg_text(x, bottom + 20, level.shares) for x, level in zip(xs, levels)]

    limit = numerator / (math.isqrt(FIGURE_FIELD) - 1)
    parts += [rule(limit, GREY, 'stroke-dasharray="5 4"'),
              svg_text(left, height(limit) - 6, f"{numerator}/(√q − 1)", "start")]
    series = [(paper, f"paper’s {paper}", PAPER_COLOR), (ours, ours, OUR_COLOR)]
    for row, (name, label, color) in enumerate(series):
        points = [(x, height(level.excess[name])) for x, level in zip(xs, levels)]
        parts.append(svg_line(points, color, 'stroke-width="2"'))
        parts += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{color}"/>' for x, y in points]
        parts.append(svg_text(right, bottom - 30 + 18 * row, label, "end", color))
    return parts


def figure(program: Program) -> str:
    levels = [tower_level(program, level) for level in FIGURE_LEVELS]
    title = f"(threshold − classical threshold) / N along the tower over GF({FIGURE_FIELD})"
    return "\n".join([
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 740 360" width="740" height="360" '
        'font-family="sans-serif" font-size="13">',
        f"<title>{title}</title>",
        '<rect width="740" height="360" fill="white"/>',
        svg_text(370, 22, title, color="black"),
        *svg_panel(50, "polynomial, m = n = ⌊√(0.4 N)⌋", levels, "recursive", "tight", 1),
        *svg_panel(420, "matdot, p = N/12", levels, "optimal", "systematic", 2),
        "</svg>\n"])


def generate(program: Program) -> dict[Path, str]:
    """What each file should hold."""
    parts = {
        **worked_example(program),
        "polynomial": threshold_table(program, POLYNOMIAL_ROWS, ["trivial", "apery", "recursive"],
                                      ["optimal", "tight"]),
        "matdot": threshold_table(program, MATDOT_ROWS, ["trivial", "optimal"], ["systematic"]),
        "polydot": threshold_table(program, POLYDOT_ROWS, [], ["apery"]),
    }
    page = (DOCS / "codes.md").read_text(encoding="utf-8")
    for name, text in parts.items():
        start, end = f"<!-- generated: {name} -->\n", "<!-- end -->"
        page, count = re.subn(f"{start}.*?{end}", f"{start}{text}{end}", page, flags=re.DOTALL)
        if count != 1:
            raise SystemExit(f"codes.md needs one {start}")
    return {DOCS / "codes.md": page, DOCS / "tower.svg": figure(program)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the path of agdmm-code")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if stale")
    options = parser.parse_args()

    for path, text in generate(Program(options.program.resolve())).items():
        if not options.check:
            path.write_text(text, encoding="utf-8")
        elif path.read_text(encoding="utf-8") != text:
            raise SystemExit(f"{path} is stale; run `make update-codes-doc`")


if __name__ == "__main__":
    main()
