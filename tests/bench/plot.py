"""Plots of lines on two logarithmic axes, as SVG."""

import math
from dataclasses import dataclass

BLUE, ORANGE, GREEN, GREY = "#1f6fb2", "#d9480f", "#2b8a3e", "#868e96"


def text(x: float, y: float, words: object, attributes: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {attributes}>{words}</text>'


@dataclass
class Panel:
    """The first and last ticks are the ends of each axis."""

    left: float
    top: float
    width: float
    height: float
    x_ticks: list[float]
    y_ticks: list[float]

    def x_of(self, x: float) -> float:
        first, last = self.x_ticks[0], self.x_ticks[-1]
        return self.left + self.width * math.log(x / first, last / first)

    def y_of(self, y: float) -> float:
        first, last = self.y_ticks[0], self.y_ticks[-1]
        return self.top + self.height * math.log(last / y, last / first)

    def axes(self, x_label: str, y_unit: str = "") -> list[str]:
        bottom, middle = self.top + self.height, 'text-anchor="middle"'
        parts = [text(self.left + self.width / 2, bottom + 38, x_label, middle)]
        for y in self.y_ticks:
            parts += [f'<path d="M{self.left} {self.y_of(y):.1f}h{self.width}" stroke="#e9ecef"/>',
                      text(self.left - 8, self.y_of(y) + 4, f"{y:g}{y_unit}", 'text-anchor="end"')]
        return parts + [text(self.x_of(x), bottom + 20, x, middle) for x in self.x_ticks]

    def line(self, points: list[tuple[float, float]], colour: str) -> str:
        path = " ".join(f"{self.x_of(x):.1f},{self.y_of(y):.1f}" for x, y in points)
        return f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2.5"/>'


def document(title: str, width: int, height: int, parts: list[str]) -> str:
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        'font-family="sans-serif" font-size="13" fill="#212529">',
        '<rect width="100%" height="100%" fill="white"/>',
        text(12, 24, title, 'font-size="15" font-weight="bold"'), *parts, "</svg>\n"])
