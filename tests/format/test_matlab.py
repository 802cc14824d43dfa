"""MATLAB's .mat, as SciPy writes it and, built by hand, as only MATLAB and Octave do."""

import gzip
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_array_equal
from scipy.io import loadmat, savemat

from matrices import load, refusal, tool
from support.oracle import random_matrix

H = np.array([[1, 0, 1], [0, 1, 1]])
UINT8, INT16, INT32, UINT32, DOUBLE, MATRIX, COMPRESSED = 2, 3, 5, 6, 9, 14, 15
SPARSE_CLASS, DOUBLE_CLASS, LOGICAL = 5, 6, 0x200


def element(kind, data, order="<"):
    return struct.pack(order + "2I", kind, len(data)) + data + bytes(-len(data) % 8)


def numbers(kind, code, values, order="<"):
    return element(kind, struct.pack(f"{order}{len(values)}{code}", *values), order)


def variable(flags, shape, parts, order="<"):
    return element(MATRIX, numbers(UINT32, "I", [flags, 0], order) +
                   numbers(INT32, "i", shape, order) + element(1, b"H", order) + parts, order)


def compress(content):
    packed = zlib.compress(content)
    return struct.pack("<2I", COMPRESSED, len(packed)) + packed


def save(content, order="<"):
    Path("a.mat").write_bytes(b"MATLAB 5.0 MAT-file".ljust(124) +
                              struct.pack(order + "2H", 0x100, 0x4d49) + content)


def sparse(rows, starts, values, flags=0):
    return variable(SPARSE_CLASS | flags, [2, 3],
                    numbers(INT32, "i", rows) + numbers(INT32, "i", starts) + values)


@pytest.mark.parametrize("kind", "b1 i1 u1 i2 u2 i4 u4 i8 u8 f4 f8".split())
@pytest.mark.parametrize("compressed", [False, True])
def test_dense(kind, compressed):
    for shape in (9001, 3), (1, 1), (0, 3):
        a = random_matrix(2 if kind == "b1" else 16, *shape, seed=1)
        savemat("a.mat", {"a": a.astype(kind)}, do_compression=compressed)
        assert_array_equal(load("a.mat", "--field", 16), a)


@pytest.mark.parametrize("compressed", [False, True])
def test_sparse(compressed):
    large = random_matrix(16, 301, 503, seed=1) * (random_matrix(3, 301, 503, seed=2) == 0)
    for a in large.astype(float), H.astype(bool), np.zeros((3, 2)):
        savemat("a.mat", {"a": scipy.sparse.csc_matrix(a)}, do_compression=compressed)
        assert_array_equal(load("a.mat", "--field", 16), a)


@pytest.mark.parametrize("order", "<>")
def test_doubles_stored_as_narrow_integers(order):
    save(variable(DOUBLE_CLASS, [2, 2, 1], numbers(INT16, "h", [1, -2, 300, 4], order), order),
         order)
    assert loadmat("a.mat")["H"].reshape(2, 2).tolist() == [[1, 300], [-2, 4]]
    assert load("a.mat", "--field", 257).tolist() == [[1, 43], [255, 4]]


def test_sparse_with_spare_room_or_with_bytes_tagged_as_doubles():
    for content in (sparse([0, 1, 0, 1, 0], [0, 1, 2, 4], numbers(DOUBLE, "d", [1] * 5)),
                    sparse([0, 1, 0, 1], [0, 1, 2, 4], element(DOUBLE, b"\1" * 4), LOGICAL)):
        save(content)
        assert_array_equal(load("a.mat", "--field", 2), H)


def test_what_octave_writes_wrongly():
    uint8_class, char_class, utf8 = 9, 4, 16
    logical = variable(uint8_class | LOGICAL, [2, 3], numbers(INT32, "i", [0, 1, 0, 1]) +
                       numbers(INT32, "i", [0, 1, 2, 4]) + numbers(DOUBLE, "d", [1] * 4))
    text = variable(char_class, [2, 2], struct.pack("<2H", utf8, 4) + b"acbd")
    overstated = struct.pack("<2I", MATRIX, len(text) - 8 + 4) + text[8:]
    save(overstated + logical + overstated)
    assert_array_equal(load("a.mat", "--field", 2), H)


def test_pipes_and_gzip():
    savemat("a.mat", {"H": scipy.sparse.csc_matrix(H * 1.0)}, do_compression=True)
    for pack in bytes, gzip.compress:
        assert_array_equal(load("-", "--field", 2, input=pack(Path("a.mat").read_bytes())), H)


def test_names():
    savemat("a.mat", {"title": "code", "H": H, "G": H.T}, do_compression=True)
    assert "2 matrices (H, G); pick one, as in a.mat:H" in refusal("a.mat", "--field", 2)
    assert 'no matrix named "g"' in refusal("a.mat:g", "--field", 2)
    assert "variable title: it is text" in refusal("a.mat:title", "--field", 2)
    tool("multiply", "-a", "a.mat:G", "-b", "a.mat:H", "-o", "c", "--field", 3)
    assert_array_equal(np.load("c"), H.T @ H % 3)

    savemat("a.mat", {"title": "code", "H": H})
    assert_array_equal(load("a.mat", "--field", 2), H)
    assert "not matrices" in tool("convert", "a.mat", "b.npy", "--field", 2).stderr


@pytest.mark.parametrize("value, words", [
    ({"H": H}, "a struct"),
    (np.array([H, "x"], object), "a cell array"),
    (H * 1j, "complex"),
    (scipy.sparse.csc_matrix(H * 1j), "complex"),
    (np.zeros((2, 2, 2)), "3 dimensions"),
    (H.T / 2, "row 0, column 0: 0.5 is not a whole number"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_variables_that_are_no_matrix_over_a_field(value, words):
    savemat("a.mat", {"a": value})
    assert words in refusal("a.mat", "--field", 2)


def test_other_versions_are_refused_by_name():
    for value in H * 1.0, H.astype("u1"), scipy.sparse.csc_matrix(H * 1.0), "text":
        savemat("a.mat", {"H": value}, format="4")
        assert "version 4" in refusal("a.mat", "--field", 2)
    Path("a.mat").write_bytes(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(384) +
                              b"\x89HDF\r\n\x1a\n")
    message = refusal("a.mat", "--field", 2)
    assert "version 7.3" in message and "-v7" in message


def test_it_is_not_written():
    savemat("a.mat", {"H": H})
    assert "does not write" in tool("convert", "a.mat", "b", "--field", 2, "--format", "matlab",
                                    status=2).stderr


ONES = numbers(DOUBLE, "d", [1] * 4)
DENSE = variable(DOUBLE_CLASS, [2, 2], ONES)
BROKEN = {
    "holds no matrix": b"",
    '2 matrices (H, H)': DENSE * 2,
    "truncated": DENSE + DENSE[:-1],
    "4 entries, but claims to be 2 x 3": variable(DOUBLE_CLASS, [2, 3], ONES),
    "goes on after its last entry": compress(DENSE + bytes(1 << 20)),
    "incorrect data check": compress(DENSE)[:-4] + bytes(4),
    "ends too soon": compress(DENSE[:-8]),
    "number 3 of the row indices is 2": sparse([0, 1, 0, 2], [0, 1, 2, 4], ONES),
    "only 3 row indices": sparse([0, 1, 0], [0, 1, 2, 4], ONES),
    "number 2 of the column pointers is 1": sparse([0, 1, 0, 1], [0, 2, 1, 4], ONES),
    "would expand to": compress(struct.pack("<2I", MATRIX, 40000**2 + 56) +
                                variable(DOUBLE_CLASS, [40000, 40000], b"")[8:] +
                                struct.pack("<2I", UINT8, 40000**2) + bytes(1 << 20)),
}


@pytest.mark.parametrize("words", BROKEN)
def test_broken_files(words):
    save(BROKEN[words])
    assert words in refusal("a.mat", "--field", 2)
