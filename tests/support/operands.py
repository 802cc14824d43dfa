"""Operands in a format, a layout and an orientation that a seed chooses."""

import gzip
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

from support.programs import run


def by_numpy(dtype, order="C"):
    def write(matrix, path, _):
        with open(path, "wb") as file:
            np.save(file, matrix.astype(dtype or matrix.dtype, order=order))
    return write


def by_agdmm(name):
    def write(matrix, path, q):
        by_numpy(None)(matrix, path, q)
        run("agdmm-matrix", "convert", path, path, "--field", q, "--format", name)
    return write


def by_scipy(sparse_type):
    def write(matrix, path, _):
        with open(path, "wb") as file:
            scipy.sparse.save_npz(file, sparse_type(matrix))
    return write


def matrix_market(matrix, path, _):
    with open(path, "wb") as file:
        scipy.io.mmwrite(file, scipy.sparse.coo_matrix(matrix.astype(np.int64)), field="integer")


def table(matrix, path, _):
    np.savetxt(path, matrix, fmt="%d", delimiter=",")


WRITERS = [by_numpy(None), by_numpy(None, "F"), by_numpy(">i8"), by_numpy("f8", "F"),
           by_scipy(scipy.sparse.csr_matrix), by_scipy(scipy.sparse.csc_matrix), matrix_market,
           table, *map(by_agdmm, ["agdmm", "agdmm-v1", "sms", "matrix-market-array", "npz"])]


def write_operand(random, side, matrix, q):
    """Writes the file A or B, and returns the flags that give this matrix as that operand."""
    path = Path(side.upper()).resolve()
    transpose = random.random() < 0.5
    random.choice(WRITERS)(matrix.T if transpose else matrix, path, q)
    if random.random() < 0.2:
        path.write_bytes(gzip.compress(path.read_bytes(), 1))
    return [f"-{side}", path, *[f"--transpose-{side}"] * transpose]
