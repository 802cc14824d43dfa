"""agdmm-matrix calibrate, and the file of costs that it makes."""

import json
from pathlib import Path

import pytest

from support.jobs import Product
from support.programs import run, run_json

QUICKLY = ["--field", 5, "--rounds", 1, "--longest", 40]
PORTABLE = {"AGDMM_KERNEL": "portable"}
WITH_FILE = {**PORTABLE, "AGDMM_COSTS": "costs.json"}
PARTS = ["product", "block", "multiply_add", "a_entry", "b_entry", "c_entry", "sum_byte",
         "distant_byte", "fresh_byte"]


def costs(name="reference", least_prime=2, version=1, family="portable", **nanoseconds):
    return json.dumps({"version": version, "family": family, "kernels": [{
        "name": name, "least_prime": least_prime,
        "nanoseconds": {**dict.fromkeys(PARTS, 0), **nanoseconds}}]})


def multiply(product, env):
    summary = run_json("agdmm-matrix", "multiply", *product.flags, env=env)
    product.check()
    return summary["kernel"]


def test_what_is_measured_can_be_used():
    measured = run_json("agdmm-matrix", "calibrate", *QUICKLY, env=PORTABLE)
    nibbles, = (each for each in measured["kernels"] if each["name"] == "portable-nibbles")
    assert measured["family"] == "portable" and list(nibbles["nanoseconds"]) == PARTS
    assert min(nibbles["nanoseconds"].values()) >= 0 < max(nibbles["nanoseconds"].values())

    Path("costs.json").write_text(json.dumps(measured))
    assert multiply(Product(5), WITH_FILE)
    assert "portable-nibbles" in run("agdmm-matrix", "calibrate", *QUICKLY, env=PORTABLE).stdout


def test_costs_choose_the_kernel_and_enter_the_plan():
    def planned(env):
        return run_json("agdmm-job", "plan", "--field", 5, "--shape", "8192x8192x8192", "--workers",
                        1, "--split", "1x1x1", env=env)["expected_seconds"]

    Path("costs.json").write_text(costs(multiply_add=1e-5))
    assert multiply(Product(5), PORTABLE) == "portable-nibbles"
    assert multiply(Product(5), WITH_FILE) == "reference"
    assert planned(WITH_FILE) < planned(PORTABLE) / 2


@pytest.mark.parametrize("text, words", [
    (None, "No such file"),
    (costs()[:-9], "AGDMM_COSTS=costs.json"),
    ("[]", "not a list of costs of version 1"),
    (costs(version=2), "not a list of costs of version 1"),
    (costs(family="abacus"), "the family abacus"),
    (costs(name="avx2-tables"), "no kernel avx2-tables"),
    (costs(least_prime=3), "no kernel reference from the prime 3"),
    (costs(block=-1), "block of reference"),
    (costs(block="1"), "block of reference"),
], ids=range(9))
def test_a_bad_file_is_refused_by_every_program(text, words):
    if text:
        Path("costs.json").write_text(text)
    flags = Product(5).flags
    for program, *arguments in (["agdmm-matrix", "multiply", *flags], ["agdmm-job", "plan", *flags],
                                ["agdmm-job", "submit", *flags],
                                ["agdmm-worker", "--connect", "tcp://127.0.0.1:1", "--insecure",
                                 "--wait", 0.1]):
        error = run(program, *arguments, env=WITH_FILE, status=2).stderr
        assert words in error and "agdmm-matrix calibrate" in error
