"""Meataxe64's binary format, against a model that holds a whole file in memory."""

import gzip
import struct
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from matrices import load, refusal, tool
from support.oracle import random_matrix

MASK = 2**64 - 1


def rotate_left(word, bits):
    return (word << bits | word >> 64 - bits) & MASK


def checksum(data):
    p, q = [0x1234123412341234] * 4, [0x0123456789ABCDEF] * 4
    for i, (word,) in enumerate(struct.iter_unpack("<Q", data)):
        lane = i % 4
        q[lane] = (q[lane] + 0x3141592653589793 + rotate_left(word, 43)) & MASK
        p[lane] = ((p[lane] ^ word) + q[lane]) & MASK
        q[lane] = (q[lane] + rotate_left(p[lane], 27)) & MASK
        p[lane] ^= q[lane]
    return ((5 * p[0] + 11 * p[2] + 19 * q[1] + 29 * q[3]) & MASK,
            (7 * p[1] + 13 * p[3] + 17 * q[0] + 23 * q[2]) & MASK)


def next_block(payload):
    """A block, and the rest of the payload."""
    if len(payload) < 63 or payload[:63].count(0) <= 32:
        return b"\x0a" + payload[:63].ljust(63, b"\0"), payload[63:]
    block = b"\x0b\0"
    for _ in range(31):
        zeros = len(payload[:255]) - len(payload[:255].lstrip(b"\0"))
        block += bytes([zeros]) + (payload[zeros:zeros + 1] or b"\0")
        payload = payload[zeros + 1:]
    return block, payload


def container(kind, q, rows, cols, payload):
    data = struct.pack("<6Q", 1, kind, q, rows, cols, 0)
    data += struct.pack("<2Q", *checksum(data + b"\x5a" * 16))
    while payload:
        block, payload = next_block(payload)
        data += block
    return data + struct.pack("<3Q40x", 20, *checksum(data))


def matrix_file(q, a):
    if q > 256:
        return container(1, q, *a.shape, a.astype("<u2" if q <= 65536 else "<u4").tobytes())
    per_byte = max(count for count in range(1, 9) if q**count <= 256)
    padded = np.pad(a, [(0, 0), (0, -a.shape[1] % per_byte)])
    packed = padded.reshape(-1, per_byte) @ q**np.arange(per_byte)
    return container(1, q, *a.shape, packed.astype("u1").tobytes())


def test_the_model_gives_a_hash_that_meataxe64_logged():
    data = matrix_file(3, np.zeros((100, 150), int))
    assert struct.unpack("<2Q", data[-56:-40]) == (0x2D459CC543505BEC, 0x9F512BAEC922B266)


def check_both_ways(q, a):
    np.save("a.npy", a)
    tool("convert", "a.npy", "a.m64", "--field", q)
    assert Path("a.m64").read_bytes() == matrix_file(q, a)
    assert_array_equal(load("a.m64"), a)


@pytest.mark.parametrize("q", [2, 3, 4, 5, 7, 9, 16, 17, 256, 257, 65536, 65537, 2**31 - 1])
def test_every_packing_and_density(q):
    for shape, one_in in ((2, 7703), 1), ((19, 67), 2), ((40, 301), 11), ((9, 2000), 997):
        kept = random_matrix(one_in, *shape, seed=2) == 0 if one_in > 1 else 1
        check_both_ways(q, random_matrix(q, *shape, seed=1).astype(np.int64) * kept)


@pytest.mark.parametrize("row", [
    [], [0] * 62, [0] * 63, [1] * 63, [0] * 32 + [1] * 31, [0] * 33 + [1] * 30, [0] * 33 + [1] * 31,
    [0] * 33 + [1] * 32, [0] * 255, [0] * 256, [0] * 255 + [1], [0] * 7936, [0] * 7937,
], ids=lambda row: f"{row.count(0)}+{row.count(1)}")
def test_the_edges_of_blocks(row):
    check_both_ways(251, np.array([row], int))


def test_permutations_and_maps():
    for images, cols in ([1, 2, 3, 0], 4), ([2, 2], 3):
        data = container(3, 1, len(images), cols, struct.pack(f"<{len(images)}Q", *images))
        assert_array_equal(load("-", "--field", 9, input=gzip.compress(data)), np.eye(cols)[images])


def test_any_changed_byte_is_noticed():
    data = matrix_file(3, np.array([[1, 2, 0]]))
    for i in range(0, len(data), 5):
        Path("a").write_bytes(data[:i] + bytes([data[i] ^ 4]) + data[i + 1:])
        refusal("a", "--field", 3)


BROKEN = {
    "holds polynomials": container(4, 2, 1, 1, b"\1"),
    "the field in the header": container(1, 6, 1, 1, b"\1"),
    "promises a 100000 x 100000": container(1, 2, 100000, 100000, b"\1"),
    "trailer comes before": container(1, 2, 64, 1, b"\1" * 63),
    "trailer does not follow": container(1, 2, 63, 1, b"\1" * 64),
    "more data follows the last entry": container(1, 2, 1, 1, b"\1\1"),
    "keep one matrix": container(1, 2, 1, 1, b"\1") * 2,
    "beyond the last column": container(1, 2, 1, 1, b"\2"),
    "no element of GF(257)": container(1, 257, 1, 1, b"\1\1"),
    "the image 2 is not one": container(3, 1, 2, 2, struct.pack("<2Q", 1, 2)),
}


@pytest.mark.parametrize("words", BROKEN)
def test_broken_files(words):
    Path("a").write_bytes(BROKEN[words])
    assert words in refusal("a", *(["--field", 2] if BROKEN[words][8] == 3 else []))


def test_another_modulus_is_not_written():
    np.save("a.npy", [[2]])
    result = tool("convert", "a.npy", "a.m64", "--field", 256, "--modulus", "0x11b", status=2)
    assert "implies the modulus" in result.stderr
