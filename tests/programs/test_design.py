"""agdmm-code: semigroups, curves and designs."""

import csv
import itertools
import subprocess
import sys

import numpy as np
import pytest

from support import oracle
from support.programs import SOURCE_DIR, command, run, run_json


def design(*arguments):
    return run_json("agdmm-code", "design", *arguments)


def text_lines(*arguments):
    return [" ".join(line.split()) for line in run("agdmm-code", *arguments).stdout.splitlines()]


def test_a_semigroup_from_generators():
    assert run_json("agdmm-code", "semigroup", "5,4,9") == {
        "generators": [4, 5], "genus": 6, "conductor": 12, "n": 6, "multiplicity": 4,
        "symmetric": True, "sparse": False,
        "elements": [0, 4, 5, 8, 9, 10, 12], "gaps": [1, 2, 3, 6, 7, 11],
        "apery": [{"element": 4, "set": [0, 5, 10, 15]}, {"element": 5, "set": [0, 4, 8, 12, 16]}],
        "delta_map": [[0, 12], [4, 14], [5, 13], [8, 14], [9, 13], [10, 12], [12, 12]],
        "delta": 8, "delta_maximum": 14,
    }


def test_a_semigroup_from_a_curve_as_text():
    lines = text_lines("semigroup", "--field", 16, "--curve", "tower:3", "--apery", 32)
    assert {"places 192", "generators 16 49..63", "gaps 1..15 17..31 33..47", "genus 45",
            "n(S) 3", "symmetric no", "sparse yes", "Ap(S, 32) 0 16 49..63 65..79",
            "s:Delta(s) 0:6 16:20 32:34 48:48", "delta 48"} <= set(lines)


def test_the_smallest_and_the_largest_semigroup():
    assert {"gaps none", "conductor 0", "Ap(S, 1) 0"} <= set(text_lines("semigroup", "1"))
    lines = text_lines("semigroup", "256,257")
    assert "genus 32640" in lines and len(lines) < 200
    assert any(line.endswith("more (--json lists all)") for line in lines)


def test_the_curves_of_a_field():
    curves = run_json("agdmm-code", "curves", "--field", "2^4")
    assert [(curve["curve"], curve["places"], curve["genus"]) for curve in curves] == [
        ("rational", 16, 0), ("elliptic", 24, 1), ("hermitian", 64, 6), ("tower:2", 48, 9),
        ("tower:3", 192, 45), ("norm-trace", 128, 49), ("tower:4", 768, 225),
        ("tower:5", 3072, 945)]
    assert "hermitian 64 6 12 y^4+y=x^5" in text_lines("curves", "--field", 16)


def test_an_unproven_elliptic_curve_says_so():
    rational, elliptic = run_json("agdmm-code", "curves", "--field", 2**31 - 1)
    assert rational["places"] == 2**31 - 1 and "note" not in rational
    assert elliptic["places"] > 2**31 and "bounded search" in elliptic["note"]


def test_a_users_curve_is_counted():
    # Maximal over GF(121), as a quotient of the Hermitian curve: 121 + 2 * 3 * 11 places.
    [curve] = run_json("agdmm-code", "curves", "--field", 121, "--curve", "y^3 = x^4 + 1")
    assert (curve["curve"], curve["places"], curve["genus"]) == ("y^3=x^4+1", 187, 3)


def test_a_bare_semigroup_shows_every_construction_and_the_bound():
    found = design("--semigroup", "4,5", "--split", "4x1x4")
    assert {item["construction"]: item["threshold"] for item in found["alternatives"]} == {
        "trivial": 40, "apery": 28, "recursive": 28, "optimal": 26}
    assert (found["threshold"], found["lower_bound"], found["proven"]) == (26, 22, True)
    sums = {a + b for a in found["degrees_a"] for b in found["degrees_b"]}
    assert len(sums) == 16 and max(sums) == 25


@pytest.mark.parametrize("arguments, verdict", [
    ("--semigroup 4,5 --split 4x1x4 --construction apery", "not proven"),
    ("--semigroup 4,5 --split 4x1x4", "proven among degree sets"),
    ("--semigroup 4,5 --split 1x4x1", "proven: it meets the lower bound"),
    ("--field 16 --curve hermitian --split 4x1x4", "proven: it meets the lower bound"),
])
def test_the_text_says_what_is_proven(arguments, verdict):
    assert f"optimal {verdict}" in text_lines("design", *arguments.split())


@pytest.mark.parametrize("field, curve, construction, split, expected", [
    (16, "hermitian", "apery", "4x1x4",
     {"threshold": 28, "shares": 64, "places": 64, "genus": 6, "conductor": 12, "tolerates": 36,
      "degrees_a": [0, 5, 10, 15], "degrees_b": [0, 4, 8, 12]}),
    (13, "rational", "recursive", "3x1x4", {"threshold": 12, "degrees_b": [0, 3, 6, 9]}),
    (13, "rational", "optimal", "1x5x1", {"scheme": "matdot", "threshold": 9, "target": 4}),
    (31, "rational", "apery", "2x3x4", {"scheme": "polydot", "threshold": 26, "step": 3}),
    (13, "elliptic", "trivial", "3x1x3", {"threshold": 13, "places": 20}),
    (8, "norm-trace", "systematic", "1x3x1", {"threshold": 15, "places": 32, "genus": 9}),
    (25, "hermitian:2", "optimal", "1x8x1", {"threshold": 23, "places": 45}),
    (2**31 - 1, "rational", "apery", "2x1x2", {"shares": 4096, "places": 2**31 - 1}),
])
def test_designs_over_a_field(field, curve, construction, split, expected):
    found = design("--field", field, "--curve", curve, "--construction", construction,
                   "--split", split)
    assert {key: found[key] for key in expected} == expected


def test_a_scheme_without_a_curve():
    found = design("--field", 2, "--scheme", "product", "--split", "2x1x2", "--tolerate", 3)
    assert (found["shares"], found["threshold"], found["genus"]) == (9, 6, None)


def rank(rows, p):
    rows = [np.array(row) % p for row in rows]
    count = 0
    while rows:
        row = rows.pop()
        if row.any():
            pivot = np.flatnonzero(row)[0]
            rows = [(other * row[pivot] - row * other[pivot]) % p for other in rows]
            count += 1
    return count


def test_the_matrices_are_a_code_in_the_documented_layout():
    m, p, n = 2, 2, 3
    code = design("--field", 17, "--curve", "elliptic", "--split", f"{m}x{p}x{n}", "--matrices")
    rows = [np.outer(a, b).ravel() for a, b in zip(code["encode_a"], code["encode_b"])]
    targets = np.zeros((m, n, m * p, p * n), dtype=int)
    for i, j, k in itertools.product(range(m), range(p), range(n)):
        targets[i, k, i * p + j, j * n + k] = 1

    assert len(rows) == code["shares"] == 25
    generator = np.random.default_rng(1)
    for _ in range(10):
        kept = [rows[share] for share in generator.permutation(25)[:code["threshold"]]]
        assert rank(kept + list(targets.reshape(m * n, -1)), 17) == rank(kept, 17)


def test_the_matrices_hold_the_points_of_the_curve():
    code = design("--field", 4, "--curve", "hermitian", "--construction", "apery", "--split",
                  "2x1x2", "--matrices")
    points = {(x, y) for (_, y), (_, x) in zip(code["encode_a"], code["encode_b"])}
    assert len(points) == 8
    for x, y in points:
        square = oracle.product([[x]], [[x]], 4)[0, 0]
        assert oracle.product([[y, 1, x]], [[y], [y], [square]], 4)[0, 0] == 0


@pytest.mark.parametrize("arguments, words", [
    ("semigroup", "needs generators"),
    ("semigroup 4,6", "multiple of 2"),
    ("semigroup 4,5 --apery 7", "the next element is 8"),
    ("semigroup 4,5 --field 16", "does not go with generators"),
    ("semigroup 1000,1001", "limit of 65536"),
    ("semigroup --curve hermitian", "--field is needed"),
    ("curves", "--field is needed"),
    ("curves --field 7 --curve y^2=x^3", "singular at (x, y) = (0, 0)"),
    ("design --field 16", "--split is needed"),
    ("design --split 2x1x2", "needs --field, or --semigroup"),
    ("design --semigroup 4,5 --split 2x1x2 --matrices", "does not go with --semigroup"),
    ("design --semigroup 4,5 --split 2x1x2 --construction tight", "give --field"),
    ("design --semigroup 4,5 --split 2x1x2 --scheme product", "give --field"),
    ("design --semigroup 4,5 --split 2x1x2 --construction aprey", "did you mean"),
    ("design --semigroup 4,5 --split 2x1x2 --construction systematic", "1xPx1"),
    ("design --semigroup 4,5 --split 2x2x2 --scheme matdot", "1xPx1"),
    ("design --semigroup 4,5 --split 100x1x100", "4096"),
    ("design --field 16 --split 2x1x2 --shares 5000", "4096"),
    ("design --field 16 --split 2x1x2 --curve hermitian --shares 65", "64"),
    ("design --field 16 --split 1x2x1 --curve tower:6 --matrices", "lower level"),
])
def test_bad_requests_are_refused(arguments, words):
    result = run("agdmm-code", *arguments.split(), status=2)
    assert words in result.stderr and result.stdout == ""


@pytest.mark.parametrize("arguments, scheme", [
    ("--split 2x1x2", "product"), ("--split 4x1x4 --tolerate 2", "product"),
    ("--split 2x1x2 --shares 9", "product"), ("--split 2x2x2 --tolerate 1", "replicated")])
def test_a_field_without_long_curves_is_pointed_to_a_scheme_that_works(arguments, scheme):
    request = ["--field", 2, *arguments.split()]
    message = run("agdmm-code", "design", *request, status=2).stderr
    assert message.count(f"--scheme {scheme}") == 1
    assert design(*request, "--scheme", scheme)["scheme"] == scheme


def test_every_threshold_of_the_independent_prototype_is_met(public_data):
    with open(public_data.parent / "thresholds.tsv", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert rows
    for row in rows:
        found = design(*(f"--{key}={row[key]}"
                         for key in ("field", "curve", "scheme", "split", "construction")))
        assert all(found[key] == int(row[key]) for key in ("places", "genus", "conductor")), row
        least = int(row["threshold"]) if row["relation"] == "=" else found["lower_bound"]
        assert least <= found["threshold"] <= int(row["threshold"]), row


def test_the_page_on_codes_is_current():
    subprocess.run([sys.executable, SOURCE_DIR / "docs" / "generate_codes.py", "--check",
                    *command("agdmm-code")], check=True)
