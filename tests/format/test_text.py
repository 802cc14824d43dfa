"""Text files: the notes about what may be misread, the cures that messages name, and long files."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from matrices import load, refusal, tool
from support.oracle import random_matrix


def save(text, name="a"):
    Path(name).write_text(text)
    return name


def notes(path, *flags):
    return tool("convert", path, "out.npy", *flags).stderr


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("order, text, note", [
    (7, "left right\n1 2\n3 4\n", 'line 1 ("left right") was skipped'),
    (7, "1,2\n,\n3,4\n", "line 2 has only empty cells"),
    (7, "1 2\n3 4\n\n5 6\n", "line 3 has no entries"),
    (7, "3 4\n# second\n5 6\n", "line 2 has no entries"),
    (7, ",0,1\n0,1,2\n1,3,4\n", "line 1 was skipped as the numbers of the columns"),
    (7, ",a,b\nx,1,2\ny,3,4\n", "column 0 was skipped"),
    (7, ",1,2\n,3,4\n", "first 1 cell of each line"),
    (7, "5,2,,\n3,4,,\n", "empty cells after column 1"),
    (2, "0,1\n1,1\n1,0\n", "on line 1, was read as entries"),
    (7, "id,a,b\n0,5,5\n1,6,2\n", "column 0 counts the rows"),
    (7, "2 2\n5 1\n3 4\n", "line 1 was read as entries, but may give the size"),
    (7, "# over GF(5)\n1 2\n", "line 1 gives 5 as the field"),
    (7, "% residues mod 11\n1 2\n", "line 1 gives 11 as the field"),
    (7, "# code\n# q = 2^3\n1 2\n", "line 2 gives 8 as the field"),
    (7, "2\u00d73 Matrix{Int64}:\n 1 2 3\n", "line 1 speaks of 2 x 3"),
    (7, "5,2,\n3,4,\n", "empty cells after column 1"),
    (7, "2 3 7\n1 0 1\n0 1 1\n", "only line 1 has entries outside"),
    (7, "2\n2\n1\n0\n3\n4\n", "may give the size"),
    (7, "2 3 1\n1 1 4\n2 2 3\n0 0 0\n", "line 1 was read as the size, 2 x 3"),
    (251, "1 1 5\n4 1 99\n2 2 7\n3 2 9\n1 4 200\n", "sorted as index pairs"),
    (256, "10 11\n02 03\n", "such as 02 were read as decimal"),
    (16, "# modulus x^4+x^3+1\n1 2\n", "line 1 speaks of a modulus"),
    (251, "0110\n1001\n", "digit rows"),
    (2**31 - 1, "3 4\n5 2e+07\n", "line 2: 2e+07 may have been rounded"),
    (7, "1/2 1\n", "1 fraction was read modulo 7"),
    (2, "0 3\n4 7\n5 2\n", "index pairs"),
    (2, "2 4 9\n3 5 6\n1 7 8\n", "lists of columns"),
    (2, "5 -1 0 9\n-1 7 3 -1\n", "shifts of circulants"),
    (2, "200 0 0 1\n0 0 0 0\n0 0 1 0\n", "packed bits"),
    (7, "-30 12 99\n", "most entries lie outside the field"),
    (2, "1 2\n2 1\n2\n1 1\n1 2\n1\n1\n", "2 x 1, taller than wide"),
])
def test_what_may_be_misread_gets_a_note(order, text, note):
    assert note in notes(save(text), "--field", order)


@pytest.mark.parametrize("order", [2, 3, 16, 65521])
@pytest.mark.parametrize("separator", " ,\t")
def test_a_plain_table_gets_no_note(order, separator):
    matrix = random_matrix(order, 9, 12, seed=order)
    save(f"# 9 x 12 over GF({order})\n" + lines(matrix, separator))
    assert notes("a", "--field", order) == ""
    assert_array_equal(np.load("out.npy"), matrix)


def test_packed_bits_in_npy_are_named():
    np.save("a.npy", np.packbits(random_matrix(2, 5, 24, seed=1).astype(bool), axis=1))
    assert "numpy.unpackbits" in notes("a.npy", "--field", 2)


def test_shapes_that_do_not_fit_mention_the_orientation_of_alist():
    np.save("a.npy", random_matrix(2, 3, 8, seed=1))
    tool("convert", "a.npy", "a.alist", "--field", 2)
    result = tool("multiply", "-a", "a.alist", "-b", "a.alist", "-o", "c.npy", status=2)
    assert "rows first" in result.stderr


def test_both_cures_for_digit_rows():
    matrix = random_matrix(3, 70, 9000, seed=1)
    matrix[0, 0] = 0
    text = "9000\n17\n" + lines(matrix, "")
    message = refusal(save(text), "--field", 3)
    assert "--from digits" in message and ".digits" in message
    assert_array_equal(load("a", "--field", 3, "--from", "digits"), matrix)
    assert_array_equal(load(save(text, "a.digits"), "--field", 3), matrix)
    assert 'line 2 ("17") was skipped' in notes("a.digits", "--field", 3)


@pytest.mark.parametrize("text, name, rows", [
    ("3 2\n1 2 3\n4 5 6\n", "dense", [[1, 2], [3, 4], [5, 6]]),
    ("2\n3\n1 2 3\n4 5 6\n", "dense", [[1, 2, 3], [4, 5, 6]]),
    ("2 2 7\n2 1 3\n0 0 0\n", "sms", [[0, 0], [3, 0]]),
    ("2 2 7\n2 1 3\n0 0 0\n", "table", [[2, 2, 0], [2, 1, 3], [0, 0, 0]]),
    ("1 2 3\n1 0\n", "qc", [[0, 1, 0, 1, 0, 0], [0, 0, 1, 0, 1, 0], [1, 0, 0, 0, 0, 1]]),
])
def test_the_format_that_a_refusal_suggests_reads_the_file(text, name, rows):
    assert f"--from {name}" in refusal(save(text), "--field", 7)
    assert load("a", "--field", 7, "--from", name).tolist() == rows


def octave_matrix(name, matrix):
    return (f"# name: {name}\n# type: matrix\n# rows: {len(matrix)}\n"
            f"# columns: {len(matrix[0])}\n{lines(matrix)}\n\n")


@pytest.mark.parametrize("text, names, name", [
    (octave_matrix("G", [[1, 1]]) + octave_matrix("H", [[0, 1], [1, 0]]), "G, H", "H"),
    ("G =\n\n  1  1\n\nH =\n\n  0  1\n  1  0\n", "G, H", "H"),
    ("# name: C\n# type: cell\n# rows: 1\n# columns: 2\n" + octave_matrix("<cell-element>", [[1]])
     + octave_matrix("<cell-element>", [[0, 1], [1, 0]]), "1, 2", "2"),
    ("12 1 2 2\n1\n2\n2\n1\n", "1, 2", "2"),
])
def test_a_name_picks_one_of_several_matrices(text, names, name):
    assert f"({names})" in refusal(save(text), "--field", 2)
    assert names in refusal("a:other", "--field", 2)
    assert_array_equal(load(f"a:{name}", "--field", 2), [[0, 1], [1, 0]])


def test_a_comment_names_a_block_of_digit_rows():
    save("# n\n6\n# H of the code\n011010\n110001\n# s\n101100\n", "a.digits")
    assert "(H, s)" in refusal("a.digits", "--field", 2)
    assert_array_equal(load("a.digits:s", "--field", 2), [[1, 0, 1, 1, 0, 0]])


def test_a_second_octave_variable_is_seen_however_far_down():
    first, second = random_matrix(7, 400, 500, seed=1), random_matrix(7, 3, 2, seed=2)
    text = octave_matrix("A", first) + octave_matrix("B", second)
    Path("a").write_bytes(gzip.compress(text.encode(), 1))
    assert "(A, B)" in refusal("a", "--field", 7)
    assert_array_equal(load("a:A", "--field", 7), first)
    assert_array_equal(load("a:B", "--field", 7), second)


@pytest.mark.parametrize("head", [
    "# name: A\n# type: galois\n# m: 3\n# prim: 13\n# ndims: 2\n 1 1\n",
    "A =\nGF(2^3) array. Primitive Polynomial = D^3+D^2+1 (decimal 13)\n\nArray elements =\n\n",
    "A = GF(2^3) array. Primitive polynomial = D^3+D^2+1 (13 decimal)\n\nArray elements =\n\n",
])
def test_a_gf_array_is_multiplied_under_its_own_modulus(head):
    """x^4 is x^2 + x + 1 modulo x^3 + x^2 + 1, but x^2 + x modulo Conway's polynomial."""
    tool("multiply", "-a", save(head + " 4\n"), "-b", "a", "-o", "c.npy")
    assert np.load("c.npy").tolist() == [[7]]
    assert "modul" in refusal("a", "--field", 8, "--modulus", "x^3+x+1")


def triples(matrix):
    return lines((row + 1, col + 1, matrix[row, col]) for row, col in np.argwhere(matrix))


LAYOUTS = {
    "fflas-dense": lambda m: lines([m.shape, m.flat]),
    "flint": lambda m: "%d %d  " % m.shape + lines([m.flat]),
    "linbox": lambda m: lines([m.shape, *np.array_split(m.ravel(), m.size // 7)]),
    "fflas-sms": lambda m: lines([(*m.shape, 251)]) + triples(m) + "0 0 0\n",
    "counted-sms": lambda m: lines([(*m.shape, np.count_nonzero(m))]) + triples(m),
    "meataxe64": lambda m: " 3   251 %5d %5d\n" % m.shape + "".join(
        "".join("%3d" % x for x in row[i:i + 25]) + "\n"
        for row in m for i in range(0, len(row), 25)),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("shape", [(5, 8), (9, 1), (310, 270), (2, 50000)])
def test_files_that_state_their_shape(layout, shape):
    matrix = random_matrix(251, *shape, seed=3)
    text = LAYOUTS[layout](matrix)
    assert_array_equal(load(save(text), "--field", 251), matrix)
    refusal(save(text[:text.rindex(" ", 0, len(text) * 9 // 10)]), "--field", 251)


def test_a_quasi_cyclic_base_matrix_is_expanded():
    shifts = np.random.default_rng(1).integers(-1, 5, (3, 7))
    blocks = [[np.roll(np.eye(5, dtype=int), s, axis=1) * (s >= 0) for s in row] for row in shifts]
    assert_array_equal(load(save("7 3 5\n" + lines(shifts), "a.qc")), np.block(blocks))


def test_permutations_multiply_from_left_to_right():
    first, second = (np.random.default_rng(seed).permutation(40) for seed in (1, 2))
    for name, images in ("a.m1", first), ("a.m2", second):
        save("12 1 40 1\n" + lines(zip(images + 1)), name)
    tool("multiply", "-a", "a.m1", "-b", "a.m2", "-o", "c.npy", "--field", 3)
    assert_array_equal(np.load("c.npy"), np.eye(40)[second[first]])


def read_as_zcv(text):
    """Modes 1 and 6 of Meataxe64's zcv. In mode 1 a row starts a line, and wraps after 80."""
    header, *body = text.splitlines()
    mode, order, rows, cols = map(int, header.split())
    if mode == 6:
        return order, np.array(" ".join(body).split(), int).reshape(rows, cols)
    assert mode == 1
    assert list(map(len, body)) == [min(80, cols - i) for i in range(0, cols, 80)] * rows
    return order, np.array(list("".join(body)), int).reshape(rows, cols)


@pytest.mark.parametrize("order", [2, 9, 11, 256, 2**31 - 1])
@pytest.mark.parametrize("cols", [4, 80, 203])
def test_text_for_meataxe64(order, cols):
    matrix = random_matrix(order, 3, cols, seed=cols)
    np.save("a.npy", matrix)
    tool("convert", "a.npy", "a", "--field", order, "--format", "meataxe64-text")
    stated, written = read_as_zcv(Path("a").read_text())
    assert stated == order
    assert_array_equal(written, matrix)
    assert_array_equal(load("a"), matrix)
