"""agdmm-matrix on matrices that it keeps on disk, and version 2 of the native format."""

import os
import random
import resource
import struct
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

from support import oracle
from support.operands import write_operand
from support.programs import run, run_json

MULTIPLIER = int(os.environ.get("AGDMM_TEST_MULTIPLIER", "1"))
SMALL_ROUNDS = ["--round", "64x64x64"]


def tool(*arguments, **options):
    return run("agdmm-matrix", *arguments, **options)


def times_identity(name, cols, q, *flags, **options):
    """What the file holds, after it has been through a spool or read in place."""
    np.save("I.npy", np.eye(cols, dtype=np.uint8))
    result = tool("multiply", "-a", name, "-b", "I.npy", "-o", "C.npy", "--field", q, *SMALL_ROUNDS,
                  *flags, **options)
    return np.load("C.npy"), result.stderr


@pytest.mark.parametrize("seed", range(40 * MULTIPLIER))
def test_random_products_in_rounds(seed):
    draw = random.Random(seed)
    q = draw.choice([2, 3, 7, 8, 25, 81, 251, 256, 65521, 65536, 2**31 - 1])
    rows, inner, cols = (draw.choice([2, 63, 64, 65, 130, 200]) for _ in range(3))
    a = oracle.random_matrix(q, rows, inner, seed)
    b = oracle.random_matrix(q, inner, cols, seed + 1)
    result = run_json("agdmm-matrix", "multiply", *write_operand(draw, "a", a, q),
                      *write_operand(draw, "b", b, q), "-o", "C.npy", "--field", q, *SMALL_ROUNDS)
    assert result["verified"]
    assert result["rounds"]["count"] == np.prod([-(-side // 64) for side in (rows, inner, cols)])
    assert_array_equal(np.load("C.npy"), oracle.product(a, b, q))
    assert sorted(os.listdir()) == ["A", "B", "C.npy"]


@pytest.mark.parametrize("shape", [(0, 100, 100), (100, 0, 100), (100, 100, 0)])
def test_an_empty_side(shape):
    np.save("A.npy", np.ones(shape[:2], np.uint8))
    np.save("B.npy", np.ones(shape[1:], np.uint8))
    for program, words in ("agdmm-matrix", "multiply"), ("agdmm-job", "submit"):
        run(program, words, "-a", "A.npy", "-b", "B.npy", "-o", "C.npy", "--field", 3,
            *SMALL_ROUNDS)
        assert_array_equal(np.load("C.npy"), np.zeros(shape[::2]))


@pytest.mark.parametrize("q, kind", [(3, "i1"), (3, "u1"), (251, "i1"), (65521, "i2"),
                                     (65521, "i1"), (2**31 - 1, "i4"), (65537, "u4")])
def test_integers_in_place_are_reduced_with_a_note(q, kind):
    limits = np.iinfo(kind)
    a = np.random.default_rng(1).integers(limits.min, limits.max, (130, 70), endpoint=True)
    np.save("A.npy", a.astype(kind))
    found, note = times_identity("A.npy", 70, q)
    assert_array_equal(found, a % q)
    assert "reduced" in note


@pytest.mark.parametrize("name", ["agdmm", "agdmm-v1"])
def test_a_file_over_the_prime_subfield(name):
    a = oracle.random_matrix(3, 130, 70, 1)
    np.save("A.npy", a)
    tool("convert", "A.npy", "A", "--field", 3, "--format", name)
    assert_array_equal(times_identity("A", 70, 27)[0], a)


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("sign, symmetry", [(1, "symmetric"), (-1, "skew-symmetric")])
def test_a_triangle_is_mirrored_on_disk(sign, symmetry, sparse):
    lower = np.tril(np.random.default_rng(1).integers(0, 5, (600, 600)), -1)
    a = lower + sign * lower.T
    scipy.io.mmwrite("A.mtx", scipy.sparse.coo_matrix(a) if sparse else a, symmetry=symmetry)
    np.save("x.npy", oracle.random_matrix(5, 600, 9, 2))
    tool("multiply", "-a", "A.mtx", "-b", "x.npy", "-o", "C.npy", "--field", 5,
         "--round", "256x256x64")
    assert_array_equal(np.load("C.npy"), a @ np.load("x.npy").astype(np.int64) % 5)


def test_a_pipe_is_spooled():
    a = oracle.random_matrix(251, 130, 70, 1)
    np.save("A.npy", a)
    found, _ = times_identity("-", 70, 251, input=Path("A.npy").read_bytes(), text=False)
    assert_array_equal(found, a)


def test_a_table_moves_to_a_spool_as_it_grows():
    a = oracle.random_matrix(2**31 - 1, 801, 777, 1)
    np.savetxt("A.csv", a, fmt="%d", delimiter=",")
    tool("convert", "A.csv", "T.npy", "--field", 2**31 - 1, "--transpose", "--memory", "32M")
    assert_array_equal(np.load("T.npy"), a.T)


@pytest.mark.parametrize("name", ["agdmm", "agdmm-v1"])
def test_damage_is_found_in_place(name):
    tool("random", "--field", 2, "--rows", 300, "--cols", 70, "-o", "A", "--format", name)
    damaged = bytearray(Path("A").read_bytes())
    damaged[-100] ^= 1
    Path("A").write_bytes(damaged)
    Path("C.npy").write_text("precious")
    np.save("I.npy", np.eye(70, dtype=np.uint8))
    result = tool("multiply", "-a", "A", "-b", "I.npy", "-o", "C.npy", *SMALL_ROUNDS, status=2)
    assert "damaged" in result.stderr and Path("C.npy").read_text() == "precious"


def test_a_limit_on_file_size_is_refused_up_front():
    np.save("A.npy", oracle.random_matrix(16, 600, 600, 1))
    result = tool("multiply", "-a", "A.npy", "-b", "A.npy", "-o", "-", "--field", 16, *SMALL_ROUNDS,
                  "--scratch", ".", status=2,
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9999, 9999)))
    assert "ulimit -f" in result.stderr


def test_no_verify_says_so():
    np.save("A.npy", np.eye(3, dtype=np.uint8))
    flags = ["multiply", "-a", "A.npy", "-b", "A.npy", "-o", "C.npy", "--field", 2]
    assert run_json("agdmm-matrix", *flags)["verified"] is True
    assert run_json("agdmm-matrix", *flags, "--no-verify")["verified"] is False


def decode_version_2(data, p, degree):
    """The matrix in a native file, by agdmm-formats(5)."""
    version, _, rows, cols = struct.unpack_from("<IIQQ", data, 8)
    tile_rows, tile_cols = struct.unpack_from("<II", data, 100)
    bits, offset = (p - 1).bit_length(), 128
    matrix = np.zeros((rows, cols), np.int64)
    for top in range(0, rows, tile_rows):
        for left in range(0, cols, tile_cols):
            tile = matrix[top:top + tile_rows, left:left + tile_cols]
            size = degree * len(tile) * -(-tile.shape[1] * bits // 8)
            planes = np.frombuffer(data, np.uint8, size, offset).reshape(degree, len(tile), -1)
            digits = np.unpackbits(planes, axis=2, count=tile.shape[1] * bits, bitorder="little")
            digits = digits.reshape(degree, *tile.shape, bits) @ (1 << np.arange(bits))
            tile += np.tensordot(p ** np.arange(degree), digits, 1)
            offset += size + 8
    assert (version, offset) == (2, len(data))
    return matrix


@pytest.mark.parametrize("p, degree", [(2, 1), (2, 4), (3, 1), (3, 2), (5, 2), (11, 2), (17, 1),
                                       (61, 1), (127, 1), (251, 1), (257, 1), (65521, 1),
                                       (2**31 - 1, 1)])
@pytest.mark.parametrize("shape", [(130, 1027), (3, 77), (5000, 3)], ids=str)
def test_version_2_is_as_the_manual_says(p, degree, shape):
    a = oracle.random_matrix(p**degree, *shape, 1)
    np.save("A.npy", a)
    tool("convert", "A.npy", "A.agdmm", "--field", p**degree)
    assert_array_equal(decode_version_2(Path("A.agdmm").read_bytes(), p, degree), a)
