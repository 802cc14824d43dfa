"""agdmm-matrix as a program: pipes, outputs, exit statuses and JSON."""

import gzip
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from matrices import load, refusal, tool
from support.oracle import product, random_matrix
from support.programs import command, overridden, run_json

FORMATS = ("npy agdmm meataxe-text meataxe-binary matrix-market matrix-market-array sms alist csv "
           "tsv table").split()
FACTORS = ["-a", "a.npy", "-b", "b.npy", "--field", 16]


@pytest.fixture
def ab():
    a, b = random_matrix(16, 5, 70, seed=1), random_matrix(16, 70, 9, seed=2)
    np.save("a.npy", a)
    np.save("b.npy", b)
    return product(a, b, 16)


def format_of(path):
    return run_json("agdmm-matrix", "info", path)["format"]


def test_multiply_on_every_kernel(ab):
    kernels = tool("kernels").stdout.split()
    assert "reference" in kernels
    for kernel in kernels:
        report = run_json("agdmm-matrix", "multiply", *FACTORS, "-o", f"{kernel}.npy",
                          "--threads", 2, env={"AGDMM_KERNEL": kernel})
        assert_array_equal(np.load(f"{kernel}.npy"), ab)
        assert report["kernel"] and 0 < report["seconds"]["multiply"] < report["seconds"]["total"]
    tool("multiply", *FACTORS, "-o", "c.npy", env={"AGDMM_KERNEL": "abacus"}, status=2)


def test_verify(ab):
    np.save("c.npy", ab)
    assert run_json("agdmm-matrix", "verify", *FACTORS, "-c", "c.npy")["verified"] is True
    ab[4, 8] ^= 1
    np.save("c.npy", ab)
    assert "c.npy is not the product" in tool("verify", *FACTORS, "-c", "c.npy", status=1).stderr
    assert not run_json("agdmm-matrix", "verify", *FACTORS, "-c", "c.npy", status=1)["verified"]
    assert "AB is 5 x 9" in tool("verify", *FACTORS, "-c", "a.npy", status=2).stderr


def test_random_follows_its_seed():
    for name, seed in ("a.npy", 1), ("b.m1", 1), ("c.npy", 2):
        tool("random", "--field", "GF(9)", "--rows", 20, "--cols", 30, "--seed", seed, "-o", name)
    a = np.load("a.npy")
    assert a.shape == (20, 30) and set(a.ravel()) == set(range(9))
    assert_array_equal(load("b.m1"), a)
    assert (np.load("c.npy") != a).any()


@pytest.mark.parametrize("name", FORMATS)
def test_content_decides_through_gzip_and_pipes(name):
    a = random_matrix(2, 40, 50, seed=3)
    np.save("a.npy", a)
    written = tool("convert", "a.npy", "-", "--field", 2, "--format", name, text=False).stdout
    assert_array_equal(load("-", "--field", 2, input=written), a)
    assert_array_equal(load("-", "--field", 2, input=gzip.compress(written)), a)

    # A name that says nothing gives the output the input's format.
    Path("a mísleading name.npy").write_bytes(written)
    tool("convert", "a mísleading name.npy", "résultat 1", "--field", 2)
    assert format_of("résultat 1") == name


def test_a_long_pipe_that_ends_early():
    np.save("a.npy", np.ones((1000, 1000), "u1"))
    result = tool("convert", "-", "b.npy", "--field", 2, text=False, status=2,
                  input=Path("a.npy").read_bytes()[:-1500])
    assert b"standard input: row 998, column 500: the file ends here" in result.stderr
    assert not Path("b.npy").exists()


def test_a_text_extension_keeps_a_text_format(ab):
    tool("convert", "a.npy", "a.txt", "--field", 16)
    tool("convert", "a.txt", "a.CSV")
    tool("convert", "a.CSV", "b.txt", "--field", 16)
    assert (format_of("a.txt"), format_of("b.txt")) == ("meataxe-text", "csv")


def test_the_output_may_be_an_input(ab):
    tool("multiply", *FACTORS, "-o", "a.npy")
    assert_array_equal(np.load("a.npy"), ab)
    assert sorted(os.listdir()) == ["a.npy", "b.npy"]


def test_redirected_standard_output_is_appended_to():
    Path("a").write_text("1,2\n")
    Path("log").write_text("before\n")
    with open("log", "a") as log:
        subprocess.run(command("agdmm-matrix", "convert", "a", "/dev/stdout", "--field", 3),
                       stdout=log, check=True)
    assert Path("log").read_text() == "before\n1,2\n"


def test_a_full_disk_is_reported(ab):
    assert "No space left" in tool("multiply", *FACTORS, "-o", "/dev/full", status=1).stderr


@pytest.mark.parametrize("flags, words", [
    (["-b", "a.npy"], "they would fit with --transpose-b"),
    (["-b", "none.npy"], "none.npy: cannot open"),
    (["-b", "."], "is a directory"),
    (["-a", "-", "-b", "-"], "only once"),
    (["--field", 4], "is not an element of GF(4)"),
    (["--field", 6], "6"),
    (["--modulus", "x^4+1"], "reducible"),
    (["--format", "matrix-markt"], 'did you mean "matrix-market"'),
    (["--format", "meataxe", "--modulus", "0x19"], "implies the modulus x^4+x+1"),
    (["--format", "meataxe-binary", "--field", 257], "up to 256"),
    (["--format", "alist"], "GF(2)"),
    (["-o", "none/c.npy"], "does not exist"),
    (["-o", "-", "--json"], "cannot share standard output"),
], ids=str)
def test_bad_input_leaves_the_output_alone(ab, flags, words):
    Path("c.npy").write_text("precious")
    flags = overridden([*FACTORS, "-o", "c.npy"], flags)
    assert words in tool("multiply", *flags, input="", status=2).stderr
    assert Path("c.npy").read_text() == "precious"


def test_a_product_too_large_for_memory():
    Path("a").write_text("2000000000 0 M\n0 0 0\n")
    result = tool("multiply", "-a", "a", "-b", "a", "--transpose-b", "-o", "c", "--field", 2,
                  status=2)
    assert "too large" in result.stderr


def test_a_stated_modulus_is_kept_and_never_overridden():
    np.save("a.npy", [[0x80]])
    np.save("b.npy", [[2]])
    for name in "a.agdmm", "a.mtx":
        tool("convert", "a.npy", name, "--field", 256, "--modulus", "0x11b")
        tool("multiply", "-a", name, "-b", "b.npy", "-o", "c.npy", "--field", 256)
        assert np.load("c.npy") == 0x1b
        assert "element numbers differ" in refusal(name, "--modulus", "0x11d")


def test_from_settles_an_ambiguous_file():
    Path("a").write_text("6 5 1 4\n1 2 3 4\n")
    assert "--from" in refusal("a", "--field", 5)
    assert load("a", "--from", "meataxe-text").tolist() == [[1, 2, 3, 4]]
    assert load("a", "--from", "table", "--field", 7).tolist() == [[6, 5, 1, 4], [1, 2, 3, 4]]
    assert load(Path("a").rename("a.m1")).tolist() == [[1, 2, 3, 4]]


def test_info_checks_a_matrix_larger_than_memory():
    Path("a").write_bytes(gzip.compress(b"1000000000 999999999 M\n5 5 -1\n0 0 0\n"))
    assert run_json("agdmm-matrix", "info", "a") == {
        "format": "sms", "gzip": True, "rows": 10**9, "cols": 10**9 - 1, "field": None,
        "modulus": None, "states_field": False, "packed_bytes": None}
    assert "line 2: -1 is not an element" in tool("info", "a", "--field", 4, status=2).stderr
