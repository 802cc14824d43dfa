"""The binary formats, gzip, and files that claim more than they hold."""

import gzip
import pickle
import struct
import tarfile
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from matrices import load, refusal, tool
from support.oracle import random_matrix


def npy_bytes(dictionary, data=b""):
    return b"\x93NUMPY\1\0" + struct.pack("<H", len(dictionary)) + dictionary.encode() + data


@pytest.mark.parametrize("kind", "b1 i1 u1 i2 u2 i4 u4 i8 u8 f2 f4 f8".split())
def test_npy_of_every_type_order_and_version(kind):
    a = random_matrix(2 if kind == "b1" else 16, 5, 131, seed=1)
    for version, order, layout in (1, "<", "C"), (2, ">", "F"), (3, "<", "F"), (1, ">", "C"):
        with open("a", "wb") as file:
            np.lib.format.write_array(file, a.astype(order + kind, order=layout), (version, 0))
        assert_array_equal(load("a", "--field", 16), a)


@pytest.mark.parametrize("kind", "i1 u1 >i2 u2 i4 u4 i8 >u8".split())
def test_npy_integers_at_their_limits_are_reduced(kind):
    limits = np.iinfo(kind)
    for p in 251, 2**31 - 1:
        for extreme in limits.min, limits.max, limits.max // 2 + 1:
            row = [1] * 70 + [extreme] + [1] * 70
            np.save("a.npy", np.array([row], kind))
            assert load("a.npy", "--field", p).tolist() == [[value % p for value in row]]


def test_npy_floats_are_reduced_exactly():
    row = [-0.0, -1.0, 2.0**53 + 2, -2.0**63, 1e300]
    np.save("a.npy", np.array([row]))
    assert load("a.npy", "--field", 65537).tolist() == [[int(value) % 65537 for value in row]]


@pytest.mark.parametrize("kind, bits", [("f2", 11), ("f4", 24), ("f8", 53)])
def test_floats_that_may_have_been_rounded_get_a_note(kind, bits):
    for value, is_noted in (2**bits - 1, False), (2**bits + 1, True), (-2**bits - 1, True):
        np.save("a.npy", np.array([[value]], kind))
        notes = tool("convert", "a.npy", "b.npy", "--field", 2**31 - 1).stderr
        assert (f"2^{bits} or more" in notes) == is_noted


def test_npy_header_of_another_writer():
    header = '{"shape":(1L,2L),"fortran_order":False,"descr":"<u2"}\n'
    Path("a").write_bytes(npy_bytes(header, b"\1\0\2\1"))
    assert load("a", "--field", 65537).tolist() == [[1, 258]]


@pytest.mark.parametrize("array, words", [
    (np.array([[1, 2], [19, 3]]), "row 1, column 0: 19 is not an element of GF(16)"),
    (np.array([[1, 2], [19, 3]], "u1").T, "row 0, column 1: 19 is not an element"),
    (np.array([[1, -1]], "i1"), "-1 is not an element"),
    (np.array([[2**32 + 1]]), "4294967297 is not an element"),
    (np.array([[1, 0.5]]), "row 0, column 1: 0.5 is not a whole number"),
    (np.array([[np.nan]], "f4"), "NaN"),
    (np.array([[np.inf]], "f2"), "inf"),
    (np.array([[2**70]], object), "pickle"),
    (np.array([[1j]]), "'<c16'"),
    (np.zeros((1, 1), [("x", "i4")]), "structured"),
    (np.arange(3), "1 dimension"),
    (np.zeros((1, 1, 1)), "3 dimensions"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_npy_refusals(array, words):
    np.save("a.npy", array)
    message = refusal("a.npy", "--field", 16)
    assert "a.npy: " in message and words in message


def claim(rows, cols):
    return npy_bytes(f"{{'descr':'|u1','fortran_order':False,'shape':({rows},{cols})}}", b"\1")


BROKEN = {
    "truncated: the header promises a 2 x 2": claim(2, 2),
    "promises a 100000 x 100000": claim(100000, 100000),
    "100001 x 100000": gzip.compress(claim(100001, 100000)),
    "too large": claim(2**64, 2**64),
    "more data follows": claim(1, 1) * 2,
    "only 1 to 3": b"\x93NUMPY\4\0" + bytes(100),
    "lacks 'shape'": npy_bytes("{'descr':'|u1','fortran_order':False}"),
    "pickle": pickle.dumps(np.eye(2)),
    "zip archive is truncated": b"PK\3\4" + bytes(40),
    "bzcat": b"BZh91AY&SY",
    "neither text nor": bytes(100),
    "gzip stream is truncated": gzip.compress(claim(1, 1))[:-3],
    "gzip stream is damaged": gzip.compress(claim(1, 1))[:-8] + bytes(8),
    "2000000 x 2000000": struct.pack("<3i", 2, 2000000, 2000000),
    "holds a polynomial": struct.pack("<3i", -2, 2, 0),
    "the image 1 is repeated": struct.pack("<6i", -1, 3, 1, 1, 0, 1),
    "the image 2 is out of range": struct.pack("<5i", -1, 2, 1, 2, 0),
    "2 permutations": struct.pack("<7i", -1, 2, 2, 1, 0, 0, 1),
    "Radford Neal": struct.pack("<6i", 0x5080, 1, 1, -1, 1, 0),
    "nor a binary format": struct.pack("<5i", 6, 1, 1, 1, 1),
    "a tar archive": gzip.compress(tarfile.TarInfo("h.txt").tobuf(tarfile.GNU_FORMAT)),
    "tar archive; unpack": tarfile.TarInfo("h.txt").tobuf(tarfile.PAX_FORMAT),
    "large fields": struct.pack("<3i2H", 2, 1, 2, 0, 0xffff),
    "the byte 243": struct.pack("<3iB", 3, 1, 5, 243),
    "beyond the last column": struct.pack("<3iB", 2, 1, 7, 1),
}


@pytest.mark.parametrize("words", BROKEN)
def test_broken_binary_files(words):
    Path("a").write_bytes(BROKEN[words])
    assert words in refusal("a", *([] if BROKEN[words][0] == 3 else ["--field", 2]))


@pytest.mark.parametrize("start, filler, words", [
    (claim(1, 1), b"\0", "more data follows"),
    (b"matrix field=2 rows=1 cols=1\n1\n", b"\n", "expands past"),
    (b"1 1 M\n", b"1 1 0\n", "expands past"),
    (b"1,2\n", b" ", "expands past"),
    (b"1 1 M\n1 1 ", b"0", "longer than"),
], ids=["npy", "blank lines", "repeats", "blanks", "digits"])
def test_gzip_that_expands_past_its_header(start, filler, words):
    # Only a reader that went on to the end would complain of the damaged last member.
    member = gzip.compress(filler * (2**20 // len(filler)))
    Path("a").write_bytes(gzip.compress(start) + member * 200 + member[:-5])
    assert words in refusal("a", "--field", 2)


@pytest.mark.parametrize("q, row, packed", [
    (2, [1, 0, 0, 0, 0, 0, 1, 1, 1], [0x83, 0x80]),
    (3, [2, 0, 0, 0, 1, 1], [163, 81]),
    (5, [1, 2, 3, 4], [38, 100]),
    (16, [1, 15, 2], [0x1f, 0x20]),
    (17, [16, 1], [16, 1]),
])
def test_meataxe_binary_puts_the_first_entry_highest(q, row, packed):
    expected = struct.pack("<3i", q, 1, len(row)) + bytes(packed)
    np.save("a.npy", [row])
    tool("convert", "a.npy", "a.b1", "--field", q)
    assert Path("a.b1").read_bytes() == expected
    assert load("a.b1").tolist() == [row]


@pytest.mark.parametrize("first", [0, 1])
def test_meataxe_binary_permutation(first):
    Path("a").write_bytes(struct.pack("<7i", -1, 4, 1, *(first + np.array([1, 2, 3, 0]))))
    assert_array_equal(load("a", "--field", 4), np.eye(4)[[1, 2, 3, 0]])


def test_native_version_1_stays_as_released():
    released = Path(__file__).with_name("version-1.agdmm")
    assert load(released).tolist() == [[0, 1, 2], [0x80, 0x53, 0xff]]
    assert "x^8+x^4+x^3+x+1" in tool("info", released).stdout
    tool("convert", released, "again.agdmm", "--format", "agdmm-v1")
    assert Path("again.agdmm").read_bytes() == released.read_bytes()

    newer = bytearray(released.read_bytes())
    newer[8] = 3
    Path("newer").write_bytes(newer)
    assert "use a newer agdmm" in refusal("newer")
