"""Matrix files that the release wrote, and those written for it."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from support import oracle
from versions import NEW, OLD

PRIMES = [2, 3, 5, 7, 251, 257, 65521, 65537, 2147483647]
FORMATS = ["npy", "meataxe-text", "meataxe-binary", "matrix-market", "matrix-market-array", "mtxe",
           "sms", "alist", "csv", "tsv", "table"]
SHAPES = [(0, 0), (0, 5), (5, 0), (1, 1), (3, 64), (2100, 2100)]
AES_MODULUS = [1, 1, 0, 1, 1, 0, 0, 0, 1]


def write(version, matrix, path, *flags):
    np.save("source.npy", matrix)
    version.run("matrix", "convert", "source.npy", path, *flags)


def read(version, path, *flags):
    version.run("matrix", "convert", path, "read.npy", *flags)
    return np.load("read.npy")


@pytest.mark.parametrize("q", [*PRIMES, *oracle.CONWAY])
def test_native_files_multiply(q):
    a, b = oracle.random_matrix(q, 9, 131, seed=1), oracle.random_matrix(q, 131, 65, seed=2)
    write(OLD, a, "a.agdmm", "--field", q)
    write(OLD, b.T, "b.agdmm.gz", "--field", q)
    NEW.run("matrix", "multiply", "-a", "a.agdmm", "-b", "b.agdmm.gz", "--transpose-b",
            "-o", "c.npy")
    assert_array_equal(np.load("c.npy"), oracle.product(a, b, q))


def test_a_native_file_keeps_its_modulus_through_a_job():
    a = oracle.random_matrix(256, 70, 70, seed=1)
    write(OLD, a, "a.agdmm", "--field", 256, "--modulus", "0x11b")
    NEW.run("job", "submit", "-a", "a.agdmm", "-b", "a.agdmm", "-o", "c.npy", "--workers", 2)
    assert_array_equal(np.load("c.npy"), oracle.product(a, a, 256, AES_MODULUS))


@pytest.mark.parametrize("q", [2, 9, 65521])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_native_files_of_every_shape(q, shape):
    matrix = oracle.random_matrix(q, *shape, seed=1)
    write(OLD, matrix, "a.agdmm", "--field", q)
    assert_array_equal(read(NEW, "a.agdmm"), matrix)


def assert_version_1_is_as_released(matrix, *field):
    write(OLD, matrix, "old.agdmm", *field)
    write(NEW, matrix, "direct.agdmm", *field, "--format", "agdmm-v1")
    write(NEW, matrix, "newest.agdmm", *field)
    NEW.run("matrix", "convert", "newest.agdmm", "converted.agdmm", "--format", "agdmm-v1")
    for path in "direct.agdmm", "converted.agdmm":
        assert Path(path).read_bytes() == Path("old.agdmm").read_bytes()
    assert_array_equal(read(OLD, "direct.agdmm"), matrix)


@pytest.mark.parametrize("q", [*PRIMES, *oracle.CONWAY])
def test_version_1_is_written_byte_for_byte(q):
    assert_version_1_is_as_released(oracle.random_matrix(q, 9, 131, seed=1), "--field", q)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_version_1_is_written_with_any_shape_and_modulus(shape):
    assert_version_1_is_as_released(oracle.random_matrix(256, *shape, seed=1),
                                    "--field", 256, "--modulus", "0x11b")


def test_the_release_refuses_a_later_version():
    write(NEW, [[1, 2]], "a.agdmm", "--field", 3)
    assert "version" in OLD.run("matrix", "info", "a.agdmm", status=2).stderr


@pytest.mark.parametrize("name, q", [(name, q) for name in FORMATS for q in (2, 9, 251)
                                     if name != "alist" or q == 2])
def test_other_formats_are_written_as_before_and_read(name, q):
    matrix = oracle.random_matrix(q, 7, 90, seed=1)
    for version in OLD, NEW:
        write(version, matrix, version.name, "--field", q, "--format", name)
    assert Path(NEW.name).read_bytes() == Path(OLD.name).read_bytes()
    assert_array_equal(read(NEW, OLD.name, "--field", q), matrix)


@pytest.mark.parametrize("q", [2, 3, 16, 343, 2147483647])
def test_a_seed_gives_the_same_matrix(q):
    for version in OLD, NEW:
        version.run("matrix", "random", "--field", q, "--rows", 70, "--cols", 131, "--seed", 5,
                    "-o", f"{version.name}.npy")
    assert_array_equal(np.load("new.npy"), np.load("old.npy"))
