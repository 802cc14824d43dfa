"""Where a job's progress is shown."""

from __future__ import annotations

import html
import sys
from collections.abc import Callable
from typing import Any

BAR_WIDTH = 24

Callback = Callable[[str, int, int], object]


def words(phase: str, results: int, needed: int) -> str:
    return f"{phase}, {min(results, needed)} of {needed} results" if needed else phase


class Display:
    """Shows nothing itself, but tells a callback."""

    def __init__(self, callback: Callback | None = None) -> None:
        self.callback = callback

    def show(self, phase: str, results: int, needed: int) -> None:
        if self.callback:
            self.callback(phase, results, needed)

    def erase(self) -> None:
        """Makes way for a note."""

    def close(self, succeeded: bool) -> None:
        self.erase()


class TerminalDisplay(Display):
    def show(self, phase: str, results: int, needed: int) -> None:
        bar = "#" * (BAR_WIDTH * min(results, needed) // max(needed, 1))
        self.write(f"agdmm [{bar:-<{BAR_WIDTH}}] {words(phase, results, needed)}")

    def erase(self) -> None:
        self.write("")

    def write(self, line: str) -> None:
        print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)


class NotebookDisplay(Display):
    def __init__(self, ipython: Any) -> None:
        super().__init__()
        self.output = ipython.display.display(self.bundle("starting", 0), raw=True, display_id=True)
        self.part = 0.0

    def bundle(self, text: str, part: float) -> dict[str, str]:
        return {"text/plain": f"agdmm: {text}",
                "text/html": f'<progress value="{part:.3f}"></progress> {html.escape(text)}'}

    def show(self, phase: str, results: int, needed: int) -> None:
        self.part = min(results / max(needed, 1), 1)
        self.output.update(self.bundle(words(phase, results, needed), self.part), raw=True)

    def close(self, succeeded: bool) -> None:
        self.output.update(self.bundle("verified", 1) if succeeded
                           else self.bundle("stopped", self.part), raw=True)


def display_for(progress: bool | Callback | None) -> Display:
    if callable(progress):
        return Display(progress)
    if progress is not None and not progress:
        return Display()

    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return NotebookDisplay(ipython)
    return TerminalDisplay() if progress or (sys.stderr and sys.stderr.isatty()) else Display()
