"""agdmm-job submit, from files to the product."""

import json
import random
import re
from pathlib import Path

import numpy as np
import pytest

from support import oracle
from support.jobs import (FOUR_OF_SIX, PAPER_CODE, Product, named_segments, numbers,
                          wait_until)
from support.programs import SOURCE_DIR, overridden, run, run_json
from support.terminal import Terminal

FIELDS = [2, 3, 4, 5, 7, 8, 9, 16, 25, 27, 49, 64, 81, 251, 256, 257, 343, 65521, 65536, 2**31 - 1]


def test_the_summary_has_the_fixed_keys():
    summary = Product().submit(*PAPER_CODE, "--workers", 2)
    assert summary["id"] and summary["kernel"]
    assert summary["code"].items() >= {"scheme": "polynomial", "curve": "hermitian",
                                       "construction": "apery", "split": [4, 1, 4], "shares": 40,
                                       "threshold": 28}.items()
    assert summary["results"].keys() >= {"received", "rejected", "restored"}
    assert summary["seconds"].keys() >= {"read", "encode", "map", "decode", "verify", "write",
                                         "total"}


@pytest.mark.parametrize("q", FIELDS)
def test_random_shapes_with_the_default_code(q):
    draw = random.Random(q)
    for workers in ([], ["--workers", draw.randint(1, 5), "--tolerate", draw.randint(0, 2)]):
        shape = [draw.choice([1, 2, 63, 64, 65, draw.randint(3, 150)]) for _ in range(3)]
        Product(q, shape, seed=q).submit(*workers)


@pytest.mark.parametrize("seed", range(24))
def test_random_codes_losses_and_arrival_orders(seed):
    draw = random.Random(seed)
    q, curve = draw.choice([(9, "hermitian"), (16, "hermitian"), (25, "hermitian"),
                            (27, "rational"), (251, "rational"), (256, "rational")])
    m, p, n = (draw.randint(1, 3) for _ in range(3))
    scheme, split = draw.choice([("polynomial", f"{m}x1x{n}"), ("matdot", f"1x{p}x1")])
    product = Product(q, [draw.randint(1, 200) for _ in range(3)], seed)
    code = ["--scheme", scheme, "--curve", curve, "--split", split, "--shares", 25]
    threshold = run_json("agdmm-job", "plan", *product.flags, *code)["code"]["threshold"]
    finish = draw.choice(["rank", "threshold"])

    summary = product.submit(*code, "--workers", draw.randint(1, 6), "--retries", 0,
                             "--finish", finish,
                             "--inject", f"drop={numbers(draw.sample(range(25), 25 - threshold))}",
                             "--inject", f"delay=task:0.001,exp:2,seed:{seed}")
    assert summary["results"]["received"] <= threshold
    assert finish == "rank" or summary["results"]["received"] == threshold


@pytest.mark.parametrize("shape", [(0, 5, 7), (5, 0, 7), (5, 7, 0), (0, 0, 0), (1, 1, 1)])
@pytest.mark.parametrize("code", [[], PAPER_CODE, ["--scheme", "matdot", "--split", "1x3x1"]])
def test_empty_and_tiny_shapes(shape, code):
    Product(16, shape).submit(*code)


@pytest.mark.parametrize("dropped", [range(12), range(28, 40), range(0, 36, 3),
                                     *(random.Random(i).sample(range(40), 12) for i in range(3))])
def test_the_papers_code_survives_any_twelve_losses(dropped):
    Product().submit(*PAPER_CODE, "--workers", 3, "--retries", 0,
                     "--inject", f"drop={numbers(dropped)}")


def test_too_many_losses_fail_with_the_reason():
    product = Product()
    product.output.write_text("precious")
    result = run("agdmm-job", "submit", *product.flags, *PAPER_CODE, "--retries", 0, "--json",
                 "--inject", f"drop={numbers(range(25))}", status=1)
    assert "cannot determine" in result.stderr and "--retries" in result.stderr
    assert json.loads(result.stdout).items() >= {"state": "failed", "verified": False}.items()
    assert product.output.read_text() == "precious"


def test_the_demo_names_its_stalled_workers_and_says_why_it_needed_few_results():
    segments = named_segments()
    product = Product()
    text = run("agdmm-job", "submit", SOURCE_DIR / "jobs/demo.json", *product.flags).stdout
    product.check()
    assert "hermitian" in text and re.search(r"stalled +workers 0, 3, 5, 8, 11, 14\n", text)
    assert re.search(r"any 28 results are certain to do; these (1[6-9]|2[0-7]) ", text)
    wait_until(lambda: named_segments() <= segments, "shared memory to go")


def test_every_worker_is_accounted_for_and_only_the_stalled_are_called_so():
    summary = Product().submit("--workers", 12, "--inject", "stall=3,5", "--inject",
                               "delay=task:0.3,exp:1", "--scheme", "product", "--split", "2x1x3",
                               "--shares", 12)
    workers = summary["workers"]
    assert workers["stalled"] == [3, 5]
    answered = [member["worker"] for member in workers["members"] if member["results"]]
    assert {*answered, *workers["not_needed"]} == set(range(12)) - {3, 5}


def test_the_closing_summary_is_for_people():
    product = Product()
    text = run("agdmm-job", "submit", *product.flags, *FOUR_OF_SIX, "--workers", 2,
               "--inject", "stall=1", "--inject", "delay=0.05").stdout
    for words in ("GF(16)", "x^4+x+1", "rational", "2x1x2", "stalled", "C.npy"):
        assert words in text


def test_transposed_operands():
    product = Product(9, (33, 70, 21))
    np.save("A.npy", np.ascontiguousarray(product.a.T))
    np.save("B.npy", product.b.T)
    product.submit("--transpose-a", "--transpose-b")


def test_the_output_may_be_an_operand():
    product = Product(5, (40, 40, 40))
    run("agdmm-job", "submit", *product.flags, "-o", "A.npy")
    assert np.array_equal(np.load("A.npy"), product.expected)


def test_a_job_is_a_filter():
    product = Product(7, (3, 4, 5))
    result = run("agdmm-job", "submit", *overridden(product.flags, ["-a", "-", "-o", "-"]),
                 text=False, input=Path("A.npy").read_bytes())
    product.output.write_bytes(result.stdout)
    product.check()
    assert b"GF(7)" in result.stderr


@pytest.mark.parametrize("flags, words", [
    (["-b", "A.npy"], "90"),
    (["--field", 4], "not an element of GF(4)"),
    (["--field", 12], "12"),
    (["--modulus", "x^4+1"], "reducible"),
    ([*PAPER_CODE, "--shares", 65], "64"),
    ([*PAPER_CODE, "--shares", 27], "28"),
    (["-o", "nowhere/C.npy"], "nowhere"),
    (["-a", "missing.npy"], "missing.npy"),
    (["--workers", 2, "--inject", "stall=2"], "stall"),
    (["--listen", "tcp://127.0.0.1:*"], "keygen"),
    (["--key", "key"], "--listen"),
    (["A.npy"], "-a and -b"),
    (["--scheme", "matdot", "--split", "2x1x2"], "--split 1x4x1"),
    (["--launch", "true"], "--listen"),
    (["--workers", 0, "--remote-workers", 2], "--listen"),
    (["-o", "-", "--json"], "standard output"),
])
def test_bad_input_is_refused_and_the_output_kept(flags, words):
    product = Product()
    product.output.write_text("precious")
    assert words in run("agdmm-job", "submit", *overridden(product.flags, flags), status=2).stderr
    assert product.output.read_text() == "precious"


@pytest.mark.parametrize("columns, line", [
    (0, r"multiplying \[[#.]{20}\] \d of 4 results, \d workers?, \d+ s"),
    (40, r"multiplying, \d of 4 results, \d+ s")])
def test_a_terminal_shows_progress_and_a_pipe_does_not(columns, line):
    product = Product()
    slow = ["submit", *product.flags, *FOUR_OF_SIX, "--workers", 1, "--inject", "delay=0.25"]
    with Terminal(columns, "agdmm-job", *slow) as terminal:
        assert run("agdmm-job", *slow).stderr == ""
        while "results" not in (shown := terminal.progress_line()):
            pass
    assert re.fullmatch(line, shown)


def test_the_product_of_co1s_generators_has_order_40(public_data):
    generators = public_data / "meataxe-text/Co1G1-f2r24B0"
    run("agdmm-job", "submit", "-a", f"{generators}.m1", "-b", f"{generators}.m2", "-o", "C.npy")
    element = power = np.load("C.npy")
    for _ in range(39):
        assert not np.array_equal(power, np.eye(24))
        power = oracle.product(power, element, 2)
    assert np.array_equal(power, np.eye(24))


def test_the_checks_of_a_css_code_commute(public_data):
    run("agdmm-job", "submit", "-a", public_data / "npy/Hx_LP04_0.npy",
        "-b", public_data / "npy/Hz_LP04_0.npy", "--transpose-b", "--field", 2, "-o", "C.npy")
    assert np.array_equal(np.load("C.npy"), np.zeros((84, 84)))


@pytest.mark.parametrize("name, field", [
    ("gf256_11b", [256, "--modulus", "0x11b"]), ("gf256_11d", [256]), ("gf343", [343]),
    ("gf3191", [3191]),
])
def test_products_that_sagemath_computed(public_data, name, field):
    x, y, z = (public_data / f"npy-derived/{name}_{letter}.npy" for letter in "XYZ")
    run("agdmm-job", "submit", "-a", x, "-b", y, "-o", "C.npy", "--field", *field,
        "--workers", 3, "--tolerate", 2)
    assert np.array_equal(np.load("C.npy"), np.load(z))
