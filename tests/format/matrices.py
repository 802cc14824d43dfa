"""Matrices into and out of agdmm-matrix."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from support.programs import run


def tool(*arguments: Any, **options: Any) -> Any:
    return run("agdmm-matrix", *arguments, **options)


def load(path: Any, *flags: Any, **options: Any) -> np.ndarray:
    """The matrix that agdmm reads from a file."""
    result = tool("convert", path, "-", "--format", "npy", *flags, text=False, **options)
    return np.load(io.BytesIO(result.stdout)).astype(np.int64)


def refusal(path: Any, *flags: Any) -> str:
    """The message for a file that must be refused, without harm to an existing output."""
    Path("kept.npy").write_text("precious")
    message = tool("convert", path, "kept.npy", *flags, status=2).stderr
    assert Path("kept.npy").read_text() == "precious"
    return message


def multiply(a: np.ndarray, b: np.ndarray, *flags: Any) -> np.ndarray:
    np.save("a.npy", a)
    np.save("b.npy", b)
    tool("multiply", "-a", "a.npy", "-b", "b.npy", "-o", "c.npy", *flags)
    return np.load("c.npy").astype(np.int64)
