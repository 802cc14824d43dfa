"""Known facts about public matrices, with every product taken by the programs."""

from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from matrices import load, multiply, tool
from support.programs import run


def times(a, b, output, *flags):
    tool("multiply", "-a", a, "-b", b, "-o", output, "--threads", 1, *flags)
    return output


def word(letters, generators):
    result = generators[letters[0]]
    for letter in letters[1:]:
        result = times(result, generators[letter], "word.agdmm")
    return result


def power(path, exponent):
    result = path
    for bit in bin(exponent)[3:]:
        result = times(result, result, "power.agdmm")
        if bit == "1":
            result = times(result, path, "power.agdmm")
    return load(result)


def is_identity(matrix):
    return np.array_equal(matrix, np.eye(len(matrix)))


def assert_order(path, order):
    assert is_identity(power(path, order))
    for prime in 2, 3, 5, 7, 11, 13, 17, 19, 23:
        assert order % prime or not is_identity(power(path, order // prime))


def binary_rank(matrix):
    basis = []
    for row in matrix:
        bits = int("".join(map(str, row)), 2)
        for pivot in basis:
            bits = min(bits, bits ^ pivot)
        if bits:
            basis.append(bits)
    return len(basis)


GROUPS = {
    "meataxe-text/Co1G1-f2r24B0.m": ("12", {"a": 2, "b": 3, "ab": 40, "ababb": 6}),
    "meataxe-text/J1G1-f11r7B0.m": ("12", {"a": 2, "b": 3, "ab": 7, "ababb": 19}),
    "meataxe-text/f22785": ("ab", {"a": 2, "b": 13, "ab": 11}),
    "meataxe-text/j2": ("ab", {"a": 2, "b": 3, "ab": 7, "ababb": 12}),
    "meataxe-text/j33": ("ab", {"a": 2, "b": 3, "abababb": 17}),
    "meataxe-binary/Ru-M378.": ("12", {"a": 2, "b": 4, "ab": 13}),
    "meataxe-binary/Th-r.": ("12", {"a": 2, "b": 3, "ab": 19, "ababababb": 21}),
}


@pytest.mark.parametrize("stem", GROUPS)
def test_orders_of_words_in_sporadic_groups(public_data, stem):
    suffixes, orders = GROUPS[stem]
    generators = {name: public_data / (stem + suffix) for name, suffix in zip("ab", suffixes)}
    for letters, order in orders.items():
        assert_order(word(letters, generators), order)


def test_a_power_in_3_j3_is_scalar(public_data):
    ab = times(public_data / "meataxe-text/j33a", public_data / "meataxe-text/j33b", "ab")
    scalar = power(ab, 19)
    assert scalar[0, 0] != 0
    assert_array_equal(scalar, scalar[0, 0] * np.eye(9))


@pytest.mark.parametrize("name, expected, p", [("meataxe-text/Mat67.txt", "b67", 67),
                                               ("meataxe-binary/Mat9", "b9", 3)])
def test_square_plus_itself(public_data, name, expected, p):
    a = public_data / name
    assert_order(a, 23)
    assert load(a).max() < p
    assert_array_equal((power(a, 2) + load(a)) % p,
                       load(public_data / f"meataxe-text/{expected}.txt.expected"))


@pytest.mark.parametrize("stem", GROUPS)
def test_the_same_orders_from_eval_and_order(public_data, stem):
    suffixes, orders = GROUPS[stem]
    files = [f"{name}={public_data / (stem + suffix)}" for name, suffix in zip("ab", suffixes)]
    for letters, order in orders.items():
        tool("eval", "*".join(letters), *files, "-o", "word")
        assert tool("order", "word").stdout == f"{order}\n"


def test_m11(public_data):
    a, b = public_data / "meataxe-text/m11.1.txt", public_data / "meataxe-text/m11.2.txt"
    assert_array_equal(load(a) ^ load(b) ^ load(times(a, b, "ab")),
                       load(public_data / "meataxe-text/m11.w1.txt.expected"))
    tool("convert", a, "a.b1")
    with open("a.b1", "rb") as ours:
        assert ours.read() == (public_data / "meataxe-binary/m11.1").read_bytes()
    assert_array_equal(load(public_data / "meataxe-binary/m11.1"), load(a))


@pytest.mark.parametrize("program", [("agdmm-matrix", "multiply"), ("agdmm-job", "submit")],
                         ids="-".join)
@pytest.mark.parametrize("x, z, rows", [("matrix-market/QX900.mtx", "matrix-market/QZ900.mtx", 360),
                                        ("npy/Hx_LP04_0.npy", "npy/Hz_LP04_0.npy", 84)])
def test_css_checks_commute(public_data, program, x, z, rows):
    run(*program, "-a", public_data / x, "-b", public_data / z, "--transpose-b", "--field", 2,
        "-o", "c.npy")
    assert load(public_data / x, "--field", 2).any()
    assert_array_equal(np.load("c.npy"), np.zeros((rows, rows)))


def test_ranks(public_data):
    x, z = (load(public_data / f"matrix-market/Q{side}900.mtx", "--field", 2) for side in "XZ")
    assert 900 - binary_rank(x) - binary_rank(z) == 182
    checks = load(public_data / "alist/GB_48_6_Gx.alist")
    assert checks.shape == (27, 48) and binary_rank(checks) == 27


def test_stabilisers_commute(public_data):
    both = load(public_data / "matrix-market/n5k1A.mtx")
    a, b = both[:, 0::2], both[:, 1::2]
    assert set(both.ravel()) == {0, 1, 6}
    assert_array_equal(multiply(a, b.T, "--field", 7), multiply(b, a.T, "--field", 7))


@pytest.mark.parametrize("names", [
    "matrix-market/array_skew-symmetric{,_general}.mtx",
    "matrix-market/coordinate_pattern_symmetric_row{,_general}.mtx",
    "{matrix-market/matrix-market-array,matrix-market/matrix-market-coordinate,sms/sms}.matrix",
])
def test_twins_hold_one_matrix(public_data, names):
    start, choices, end = names.replace("}", "{").split("{")
    p = 2**31 - 1
    first, *others = (load(public_data / (start + choice + end), "--field", p)
                      for choice in choices.split(","))
    assert 8888888888888888888 % p in first if end == ".matrix" else first.any()
    for other in others:
        assert_array_equal(other, first)


@pytest.mark.parametrize("stem, flags", [
    ("gf256_11b", ["--field", 256, "--modulus", "0x11b"]), ("gf256_11d", ["--field", 256]),
    ("gf3191", ["--field", 3191]), ("gf343", ["--field", "7^3"])])
def test_products_from_sage(public_data, stem, flags):
    x, y, z = (public_data / f"npy-derived/{stem}_{name}.npy" for name in "XYZ")
    assert_array_equal(np.load(times(x, y, "z.npy", *flags)), np.load(z))
    tool("verify", "-a", x, "-b", y, "-c", z, *flags)


def test_block_design(public_data):
    a = public_data / "sms/bibd_12_5_66x792.sms"
    gram = load(times(a, a, "gram", "--transpose-b", "--field", 251), "--field", 251)
    assert (gram.diagonal() == 120).all()
    assert [Counter(row) for row in gram.tolist()] == [{120: 1, 36: 20, 8: 45}] * 66


def test_void(public_data):
    assert_array_equal(load(public_data / "sms/void.sms", "--field", 9), np.zeros((10, 10)))
