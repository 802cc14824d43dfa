"""NumPy and SciPy as witnesses in both directions, and the ways other software has failed."""

import gzip
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

from matrices import load, multiply, refusal, tool
from support.oracle import product, random_matrix


def read_market(path):
    return scipy.sparse.coo_matrix(scipy.io.mmread(path)).toarray()


def read_sms(path):
    lines = Path(path).read_text().splitlines()
    rows, cols, letter = lines[0].split()
    assert letter == "M" and lines[-1] == "0 0 0"
    i, j, values = np.loadtxt(lines[1:-1], dtype=int).T
    return scipy.sparse.coo_matrix((values, (i - 1, j - 1)), (int(rows), int(cols))).toarray()


@pytest.mark.parametrize("q", [2, 9, 65536, 2**31 - 1])
def test_others_read_what_we_write(q):
    a = random_matrix(q, 7, 90, seed=q)
    np.save("a.npy", a)
    for name, flags, read in [
        ("b.npy", [], np.load),
        ("b.npy.gz", [], lambda path: np.load(gzip.open(path))),
        ("b.mtx", [], read_market),
        ("c.mtx.gz", ["--format", "matrix-market-array"], read_market),
        ("b.sms", [], read_sms),
        ("b.csv", [], lambda path: np.loadtxt(path, delimiter=",")),
        ("b.tsv", [], np.loadtxt),
    ]:
        tool("convert", "a.npy", name, "--field", q, *flags)
        assert_array_equal(read(name), a)
    assert Path("b.npy").read_bytes() == Path("a.npy").read_bytes()


@pytest.mark.parametrize("q", [2, 9, 11, 343, 65536])
def test_meataxe_text_is_written_as_every_meataxe_reads_it(q):
    a = random_matrix(q, 2, 170, seed=q)
    np.save("a.npy", a)
    tool("convert", "a.npy", "a.m1", "--field", q)
    header, *lines = Path("a.m1").read_text().splitlines()
    assert header == f"matrix field={q} rows=2 cols=170"
    assert max(map(len, lines)) <= 80
    entries = "".join(lines) if q < 10 else " ".join(lines).split()
    assert list(map(int, entries)) == a.ravel().tolist()


def test_only_exponents_go_under_a_field_line():
    np.save("a.npy", [[0, 1, 5, 8]])
    tool("convert", "a.npy", "labels.mtx", "--field", 25)
    assert "Field:" not in Path("labels.mtx").read_text()
    tool("convert", "labels.mtx", "powers.mtxe")
    assert Path("powers.mtxe").read_text().splitlines()[1:] == [
        "% Field: GF(25) PrimitiveP(x): x^2+4*x+2 Format: PowerInt",
        "1 4 3", "1 2 0", "1 3 1", "1 4 2"]


@pytest.mark.parametrize("dtype", ["i8", "f8"])
@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_we_read_what_scipy_writes(symmetry, sparse, dtype):
    a = random_matrix(100, 131, 131, seed=2).astype(dtype)
    a = {"general": a, "symmetric": a + a.T, "skew-symmetric": a - a.T}[symmetry]
    scipy.io.mmwrite("a.mtx", scipy.sparse.coo_matrix(a) if sparse else a, symmetry=symmetry)
    assert_array_equal(load("a.mtx", "--field", 251), a % 251)
    assert_array_equal(load("a.mtx", "--field", 2, "--transpose"), a.T % 2)


@pytest.mark.parametrize("options", [
    {}, {"fmt": "%d"}, {"fmt": "%8.3f"}, {"delimiter": ",", "header": "a,b,c", "comments": ""},
    {"delimiter": ";", "newline": ";\r\n", "encoding": "utf-16"}, {"fmt": "%g", "footer": "end"},
], ids=str)
def test_we_read_what_savetxt_writes(options):
    a = random_matrix(200, 300, 3, seed=3).astype(int) - 100
    np.savetxt("a.txt", a, **options)
    assert_array_equal(load("a.txt", "--field", 251), a % 251)


@pytest.mark.parametrize("q, limit", [(2, 2**8), (3, 2**6), (3, 2**14), (251, 2**15), (251, 2**31),
                                      (251, 2**32), (251, 2**24), (2**24 - 3, 2**53),
                                      (2**31 - 1, 2**64)])
def test_largest_entries_around_each_accumulators_limit(q, limit):
    fitting = (limit - 1) // (q - 1)**2
    for inner in fitting, fitting + 1:
        a = np.full((2, inner), q - 1)
        assert_array_equal(multiply(a, a.T, "--field", q), np.full((2, 2), inner % q))


def test_the_modulus_decides_the_product():
    assert multiply([[0x80]], [[2]], "--field", 256) == 0x1d
    assert multiply([[0x80]], [[2]], "--field", 256, "--modulus", "0x11b") == 0x1b


@pytest.mark.parametrize("rows, inner, cols", [(0, 0, 0), (3, 0, 2), (0, 3, 2), (2, 3, 0)])
def test_zero_rows_or_columns(rows, inner, cols):
    c = multiply(np.ones((rows, inner)), np.ones((inner, cols)), "--field", 4)
    assert c.shape == (rows, cols) and not c.any()
    for name in "c.m1", "c.b1", "c.mtx", "c.sms", "c.agdmm":
        tool("convert", "c.npy", name, "--field", 4)
        tool("verify", "-a", "a.npy", "-b", "b.npy", "-c", name, "--field", 4)


def test_a_tiny_file_that_claims_a_huge_size():
    Path("a").write_text("1 2 999999 999999\n0\n")
    assert "the file holds at most" in refusal("a")


@pytest.mark.parametrize("width", [63, 64, 65])
def test_widths_around_a_word(width):
    for q in 2, 4:
        a, b = random_matrix(q, 3, width, seed=4), random_matrix(q, width, width, seed=5)
        assert_array_equal(multiply(a, b.T.copy(), "--field", q, "--transpose-b"), product(a, b, q))


def test_operands_over_different_fields():
    for q in 2, 3, 4, 16:
        Path(f"{q}.txt").write_text(f"matrix field={q} rows=1 cols=1\n{q - 1}\n")
    for q in 3, 4:
        result = tool("multiply", "-a", f"{q}.txt", "-b", "16.txt", "-o", "c", status=2)
        assert f"{q}.txt is over GF({q}), but 16.txt says GF(16)" in result.stderr
    tool("convert", "2.txt", "2.agdmm")
    for subfield in "2.txt", "2.agdmm":
        tool("multiply", "-a", subfield, "-b", "16.txt", "-o", "c.txt")
        assert Path("c.txt").read_text() == "matrix field=16 rows=1 cols=1\n 15\n"


def test_integers_beyond_64_bits_with_one_note():
    row = [2**64, -2**64 - 1, 7**3000, -1, 5]
    Path("a").write_text(" ".join(map(str, row)))
    result = tool("convert", "a", "-", "--field", 65521)
    assert result.stdout.split() == [str(value % 65521) for value in row]
    assert result.stderr == ("agdmm-matrix: a: 4 entries were outside 0 to 65520 and reduced "
                             "modulo 65521; most entries lie outside the field, so unless this "
                             "is an integer matrix, check the field\n")


@pytest.mark.parametrize("entries, words", [(3, "fewer entries"), (5, "too many entries")])
def test_fewer_or_more_entries_than_promised(entries, words):
    Path("a").write_text("%%MatrixMarket matrix array integer general\n2 2\n" + "1\n" * entries)
    assert words in refusal("a", "--field", 2)


@pytest.mark.parametrize("version", [2, 3])
def test_fortran_order_in_later_header_versions(version):
    h = random_matrix(2, 600, 70, seed=6)
    np.save("h.npy", h)
    with open("ht.npy", "wb") as file:
        np.lib.format.write_array(file, h.T, (version, 0))
    tool("multiply", "-a", "ht.npy", "-b", "h.npy", "-o", "c.npy", "--field", 2)
    assert_array_equal(np.load("c.npy"), product(h.T, h, 2))
