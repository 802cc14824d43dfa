"""agdmm.matmul on NumPy's and SciPy's arrays."""

import re
import subprocess
import sys
import threading

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_array_equal

from support import oracle
from support.package import agdmm
from support.programs import SOURCE_DIR, TIME_LIMIT

TYPES = [np.dtype(order + kind + width) for order in "<>" for kind in "iu" for width in "1248"]
LAYOUTS = [
    lambda x: x, np.asfortranarray, lambda x: x[::-1].copy()[::-1],
    lambda x: x[:, ::-1].copy()[:, ::-1], lambda x: np.repeat(x, 2, axis=0)[::2],
    lambda x: np.repeat(x, 3, axis=1)[:, ::3], lambda x: np.hstack([x, x])[:, :x.shape[1]],
    lambda x: np.frombuffer(b"." + x.tobytes(), x.dtype, offset=1).reshape(x.shape),
]


@pytest.mark.parametrize("q", [2, 3, 9, 16, 251, 256, 343, 65521, 65536, 2**31 - 1])
def test_any_integer_type_and_strides(q):
    dice = np.random.default_rng(q)
    for seed in range(40):
        rows, inner, cols = dice.choice([0, 1, 2, 7, 40, 65], 3)
        factors = []
        for shape in (rows, inner), (inner, cols):
            kind = TYPES[dice.integers(len(TYPES))]
            entries = oracle.random_matrix(min(q, np.iinfo(kind).max + 1), *shape, seed)
            factors.append(LAYOUTS[dice.integers(len(LAYOUTS))](entries.astype(kind)))
        product = agdmm.matmul(*factors, field=q, verify=seed % 2, threads=seed % 3)
        assert_array_equal(product, oracle.product(*factors, q))
        assert type(product) is np.ndarray and np.iinfo(product.dtype).max >= q - 1


@pytest.mark.parametrize("q", [2, 9, 16, 251])
def test_a_stack_of_small_matrices_in_any_layout(q):
    a = oracle.random_matrix(q, 30 * 5, 67, 1).reshape(30, 5, 67)
    products = agdmm.matmul(a[::-1], a.transpose(0, 2, 1), q)
    assert_array_equal(products, [oracle.product(x, y.T, q) for x, y in zip(a[::-1], a)])


def test_odd_strides():
    records = np.zeros(4, [("flag", "u1"), ("row", "u2", 3)])
    records["row"] = np.arange(12).reshape(4, 3)
    for a in records["row"], np.broadcast_to(np.arange(3), (4, 3)), np.broadcast_to(5, (50, 50)):
        assert_array_equal(agdmm.matmul(a, a.T, 13), a @ a.T % 13)


@pytest.mark.parametrize("first, second, q, expected", [
    ("u1", "u1", 256, "u1"), ("i8", "i8", 2, "i8"), ("i1", "i1", 127, "i1"), ("?", "?", 2, "?"),
    ("i1", "i1", 256, "i2"), ("u1", "u1", 257, "u2"), ("?", "?", 3, "u1"), ("u1", "i4", 5, "i4"),
    ("u8", "i8", 5, "i8"), ("i2", "i2", 65536, "i4"), (">u2", ">u2", 5, "u2")])
def test_the_type_stays_where_the_field_fits(first, second, q, expected):
    product = agdmm.matmul(np.ones((2, 3), first), np.ones((3, 2), second), q)
    assert product.dtype == expected
    assert_array_equal(product, oracle.product(np.ones((2, 3)), np.ones((3, 2)), q))


@pytest.mark.parametrize("left, right", [
    ((4,), (4,)), ((4,), (4, 3)), ((3, 4), (4,)), ((2, 3, 4), (4, 5)), ((3, 4), (2, 4, 5)),
    ((2, 3, 4), (4,)), ((4,), (2, 4, 5)), ((2, 1, 3, 4), (6, 4, 5)), ((0, 3, 4), (1, 4, 2)),
    ((2, 3, 0), (0, 5)), ((0,), (0,)), ((2, 2, 1, 1), (2, 1, 1, 1)),
    ((3, 2, 5, 70), (3, 2, 70, 3)), ((2000, 2, 3), (2000, 3, 2)), ((2, 90, 90), (2, 90, 90))],
    ids=str)
def test_vectors_and_stacks_are_numpys(left, right):
    dice = np.random.default_rng(1)
    a, b = dice.integers(0, 11, left), dice.integers(0, 11, right)
    product, expected = agdmm.matmul(a, b, 11), a @ b % 11
    assert (type(product), product.shape) == (type(expected), expected.shape)
    assert_array_equal(product, expected)


@pytest.mark.parametrize("left, right", [
    ((), (3,)), ((3,), (4,)), ((2, 3), (2, 3)), ((2, 3, 4), (3, 4, 5)), ((0, 3, 4), (0, 5, 2))],
    ids=str)
def test_shapes_that_numpy_refuses(left, right):
    with pytest.raises(ValueError):
        agdmm.matmul(np.zeros(left, int), np.zeros(right, int), 2)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
def test_sparse_matrices(layout):
    a = oracle.random_matrix(9, 20, 70, 1) * (oracle.random_matrix(5, 20, 70, 2) == 0)
    sparse = scipy.sparse.coo_matrix(a).asformat(layout)
    for b in a.T, sparse.T:
        product = agdmm.matmul(sparse, b, 9)
        assert (type(product), product.dtype) == (np.ndarray, a.dtype)
        assert_array_equal(product, oracle.product(a, a.T, 9))
    assert_array_equal(agdmm.matmul(a[:, 0], sparse, 9), oracle.product(a.T[:1], a, 9)[0])


def test_repeated_sparse_entries_mean_what_they_do_in_scipy():
    def twice(entry):
        return scipy.sparse.coo_matrix((np.array([entry, entry]), ([0, 0], [0, 0])))

    repeated = twice(3)
    assert agdmm.matmul(repeated, [[1]], 16) == 6 and repeated.nnz == 2
    assert agdmm.matmul(twice(True), [[1]], 2) == 1
    for entry in np.uint8(200), np.uint64(2**63), -1, np.int64(-2**63):
        with pytest.raises(ValueError, match="not an element"):
            agdmm.matmul(twice(entry), [[1]], 256)


@pytest.mark.parametrize("entry, q", [
    (np.int8(-1), 256), (np.int8(-128), 131), (np.int16(-1), 65536), (np.int64(-1), 7),
    (np.int8(-100), 257), (np.uint8(7), 7), (np.int64(2**32 + 1), 7), (np.uint64(2**63), 2)])
@pytest.mark.parametrize("order", "CF")
def test_entries_outside_the_field_are_refused(entry, q, order):
    a = np.zeros((40, 50), entry.dtype, order)
    a[3, 45] = entry
    with pytest.raises(ValueError, match=f"row 3, column 45: {entry} is not an element"):
        agdmm.matmul(a, np.zeros((50, 1), entry.dtype), q)


@pytest.mark.parametrize("changes, error, words", [
    ({"a": [[1.5]]}, TypeError, "float64"), ({"a": [[2**70]]}, TypeError, "64 bits"),
    ({"a": np.ma.array([[1]], mask=True)}, ValueError, "masked"), ({"a": "x"}, TypeError, "integ"),
    ({"field": None}, TypeError, "field="), ({"field": 6}, ValueError, "6"),
    ({"field": 2**64 + 2}, ValueError, ""), ({"field": 4.5}, ValueError, "4.5"),
    ({"field": int}, TypeError, "galois"), ({"modulus": "x^2+1"}, ValueError, "reducible"),
    ({"modulus": "x^2+x+1\0x"}, ValueError, "null"), ({"threads": 2**32}, ValueError, "threads"),
    ({"tolerate": 2}, TypeError, "executor"), ({"b": [[1], [1]]}, ValueError, "B is 2 x 1")])
def test_mistakes_are_ordinary_exceptions(changes, error, words):
    with pytest.raises(error, match=words):
        agdmm.matmul(**{"a": [[1]], "b": [[1]], "field": 4, **changes})


def test_ways_to_name_a_field():
    assert agdmm.matmul([0x80], [2], np.int64(256)) == 0x1d
    for modulus in 0x11b, "0x11b", "x^8 + x^4 + x^3 + x + 1":
        assert agdmm.matmul([0x80], [2], "2^8", modulus) == 0x1b


def test_threads_share_nothing():
    a = oracle.random_matrix(16, 90, 90, 1)
    results = []
    threads = [threading.Thread(target=lambda: results.extend(
        agdmm.matmul(a, a, 16) for _ in range(50))) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert_array_equal(results, [oracle.product(a, a, 16)] * 200)


INTERRUPTED = """
import agdmm, numpy as np, os, signal, threading
m = agdmm.Matrix.random(5000, 5000, 2**31 - 1)
a = np.asarray(m)
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {}
except KeyboardInterrupt:
    for thread in threading.enumerate()[1:]:
        thread.join()
    print("stopped", agdmm.matmul([2], [3], 5))
"""


@pytest.mark.parametrize("statement", ["agdmm.matmul(a, a, m.field); m ** 2**999", "m.order()"])
def test_ctrl_c_stops_a_call_of_many_minutes(statement):
    """The signal comes from another Python thread, which also shows that the GIL is released."""
    script = "import signal; signal.signal(2, signal.default_int_handler)"
    done = subprocess.run([sys.executable, "-c", script + INTERRUPTED.format(statement)],
                          capture_output=True, text=True, timeout=TIME_LIMIT)
    assert (done.stdout, done.stderr) == ("stopped 1\n", "")


def test_the_signatures_are_those_of_the_header():
    header = (SOURCE_DIR / "include/agdmm.h").read_text()
    for name, (_, *arguments) in agdmm._library.SIGNATURES.items():
        declared = re.search(rf"AGDMM_API [^;(]*\bagdmm_{name}\((.*?)\)", header, flags=re.S)[1]
        assert len(arguments) == (0 if declared == "void" else declared.count(",") + 1), name
