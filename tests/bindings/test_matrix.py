"""agdmm.Matrix and its files."""

import pickle
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_array_equal

from support import oracle
from support.package import agdmm
from support.programs import SOURCE_DIR, run

Matrix = agdmm.Matrix
FORMATS = """agdmm agdmm-v1 npy npz npz-sparse meataxe-text meataxe-binary meataxe64 meataxe64-text
    matrix-market matrix-market-array sms alist csv tsv table""".split()


def test_operators():
    a, b = (oracle.random_matrix(101, 70, 70, seed).astype(int) for seed in (1, 2))
    m, n = Matrix(a, 101), Matrix(b, field=101)
    result = (m @ n**2 + n.T - 3 * m) @ -m + m.scale(5) * -2
    assert (type(result), result.shape, result.field) == (Matrix, (70, 70), 101)
    assert_array_equal(result, ((a @ b @ b + b.T - 3 * a) @ -a - 10 * a) % 101)
    assert m**-2 @ m @ m == m**0 == Matrix.identity(70, 101)
    assert m != n and m != Matrix(a, 103) and m != Matrix(a[1:], 101) and m != "m"


def test_arrays_are_taken_over_the_field_of_the_matrix():
    a, b = oracle.random_matrix(256, 5, 5, 1), oracle.random_matrix(256, 5, 5, 2)
    m = Matrix(a, 256, 0x11b)
    aes = [1, 1, 0, 1, 1, 0, 0, 0, 1]
    assert m.modulus == "x^8+x^4+x^3+x+1" and m == a and a == m
    assert m @ b == oracle.product(a, b, 256, aes) and b @ m == oracle.product(b, a, 256, aes)
    assert_array_equal(m @ b[0], oracle.product(a, b[:1].T, 256, aes)[:, 0])
    assert b + m == a ^ b and b - m == a ^ b and 2 * m == 0 * a
    with pytest.raises(ValueError, match="x\\^8\\+x\\^4\\+x\\^3\\+x\\^2\\+1"):
        m @ Matrix(b, 256)
    with pytest.raises(ValueError, match="GF\\(16\\) .*was asked for"):
        agdmm.matmul(m, m, field=16)


def test_comparisons_lists_and_harmless_functions():
    m = Matrix([[1, 2], [3, 4]], 9)
    assert m - m == 0 and m != 0 and m**0 == np.eye(2) and m != [[1, 2], [3, 4.5]]
    assert sum([m, m]) == -m == scipy.sparse.csr_matrix(np.asarray(-m))
    assert_array_equal(agdmm.matmul([m, m.T], m), [np.asarray(m @ m), np.asarray(m.T @ m)])
    assert np.count_nonzero(m) == 4 and np.vstack([m, m]).shape == (4, 2)


def test_exponents_of_any_size():
    shear = Matrix([[1, 1], [0, 1]], 65521)
    for exponent in 2**62 - 1, 2**62, -2**62, 2**64 + 1, 3**200, -3**200:
        assert shear**exponent == [[1, exponent % 65521], [0, 1]]
    assert shear.order() == 65521


@pytest.mark.parametrize("action, error, words", [
    (lambda m: m**2, ValueError, "square"), (lambda m: m + m.T, ValueError, "equal shapes"),
    (lambda m: m * m, TypeError, "@"), (lambda m: m * 0.5, TypeError, "integer"),
    (lambda m: (m.T @ m)**-1, ValueError, "singular"), (lambda m: m + 1, TypeError, "identity"),
    (lambda m: m == 1, TypeError, "identity"), (bool, TypeError, "m == 0"),
    (lambda m: np.dot(m, m.T), TypeError, "dot"), (np.linalg.matrix_rank, TypeError, "finite"),
    (lambda m: scipy.sparse.eye(1, dtype=int) @ m, AttributeError, "agdmm.matmul"),
    (lambda m: agdmm.matmul([m, m], Matrix([[1], [1]], 9)), ValueError, "fields differ"),
    (lambda m: agdmm.matmul([m, Matrix([[1, 1]], 9)], m.T), ValueError, "fields differ"),
    (lambda m: (m @ m.T).order(limit=2), RuntimeError, "limit"),
    (lambda m: m.scale(257), ValueError, "not an element"), (np.negative, TypeError, "ufunc"),
    (lambda m: np.asarray(m, np.uint8), ValueError, "do not fit"),
    (lambda m: m.save("nowhere/m.npy"), FileNotFoundError, "nowhere"),
    (lambda m: agdmm.load("missing.npy"), FileNotFoundError, "missing.npy"),
    (lambda m: Matrix.random(2**30, 2**30, 3), MemoryError, "GF")])
def test_mistakes(action, error, words):
    with pytest.raises(error, match=words):
        action(Matrix([[256, 2]], 257))


def test_every_format_is_saved_and_loaded():
    m = Matrix.random(30, 70, 2, seed=5)
    run("agdmm-matrix", "random", "--field", 2, "--rows", 30, "--cols", 70, "--seed", 5,
        "-o", "m.npy")
    assert m == np.load("m.npy")

    for name in FORMATS:
        m.save(Path(name), format=name)
        assert agdmm.load(Path(name), field=2) == agdmm.load(name, 2, format=name) == m, name


def test_a_file_keeps_its_modulus_and_gives_its_notes():
    m = Matrix([[0x80]], 256, 0x11b)
    m.save("m.agdmm")
    assert agdmm.load("m.agdmm") == agdmm.load("m.agdmm", 256) == pickle.loads(pickle.dumps(m)) == m

    np.savez("two.npz", x=[[1, 8]], y=[[2]])
    with pytest.warns(agdmm.Note, match="reduced"):
        assert agdmm.load("two.npz:x", 7) == [[1, 1]]
    with pytest.raises(ValueError, match="x, y|x and y"):
        agdmm.load("two.npz", 7)


def test_everything_public_is_documented():
    page = (SOURCE_DIR / "docs/python.md").read_text()
    members = [name for name in vars(Matrix) if not name.startswith("_")]
    for owner, names in (agdmm, agdmm.__all__), (Matrix, members):
        for name in names:
            assert getattr(owner, name).__doc__ and re.search(rf"\b{name}\b", page), name
