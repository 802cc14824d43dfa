"""Real jobs with every construction on every family of curves, losing all that they may lose."""

import os
import random

import pytest

from support.jobs import Product, numbers, read_events
from support.programs import run, run_json

CONSTRUCTIONS = [
    ("polynomial", "trivial", (2, 1, 2)),
    ("polynomial", "apery", (3, 1, 2)),
    ("polynomial", "recursive", (2, 1, 3)),
    ("polynomial", "optimal", (2, 1, 3)),
    ("polynomial", "tight", (3, 1, 3)),
    ("matdot", "trivial", (1, 3, 1)),
    ("matdot", "optimal", (1, 4, 1)),
    ("matdot", "systematic", (1, 4, 1)),
    ("polydot", "apery", (2, 2, 2)),
]

CURVES = [
    (32, "rational"),
    (16, "hermitian"),
    (25, "hermitian:3"),
    (19, "elliptic"),
    (27, "norm-trace"),
    (23, "y^2=x^5+3x+1"),
    (16, "tower:3"),
]


def ragged_product(q, split):
    """No block is empty, although columns are cut at multiples of 64, and the last is narrow."""
    m, p, n = split
    return Product(q, (5 * m - 1, 64 * p - 7, 64 * n - 3))


def code_flags(scheme, split, curve=None, construction=None):
    flags = ["--scheme", scheme, "--split", "x".join(map(str, split))]
    if curve:
        flags += ["--curve", curve]
    if construction:
        flags += ["--construction", construction]
    return flags


def survive(product, *flags, first=False):
    """Drops as many shares as the code guarantees: random ones, or the first."""
    code = run_json("agdmm-job", "plan", *product.flags, *flags)["code"]
    spare = code["shares"] - code["threshold"]
    assert spare > 0
    dropped = range(spare) if first else random.Random(spare).sample(range(code["shares"]), spare)

    summary = product.submit(*flags, "--retries", 0, "--inject", f"drop={numbers(dropped)}")
    assert summary["code"] == code
    assert summary["results"]["received"] <= code["threshold"]
    return code


@pytest.mark.parametrize("q, curve", CURVES)
@pytest.mark.parametrize("scheme, construction, split", CONSTRUCTIONS)
def test_each_construction_on_each_family(scheme, construction, split, q, curve):
    flags = code_flags(scheme, split, curve, construction)
    code = survive(ragged_product(q, split), *flags, "--tolerate", 2, "--workers", 1, first=True)
    assert (code["scheme"], code["construction"]) == (scheme, construction)
    assert code["shares"] == code["threshold"] + 2


@pytest.mark.parametrize("q", [2, 3, 251])
@pytest.mark.parametrize("scheme, split", [("product", (3, 1, 4)), ("replicated", (2, 2, 2))])
def test_schemes_without_a_curve(scheme, split, q):
    flags = code_flags(scheme, split)
    code = survive(ragged_product(q, split), *flags, "--tolerate", 5, "--workers", 2, first=True)
    assert code["shares"] - code["threshold"] == 5


@pytest.mark.parametrize("scheme, split", [("polynomial", (4, 1, 4)), ("matdot", (1, 8, 1))])
def test_192_shares_on_the_tower(scheme, split):
    flags = code_flags(scheme, split, "tower:3")
    code = survive(ragged_product(16, split), *flags, "--shares", 192, "--workers", 2)
    assert code["shares"] == 192 and code["threshold"] <= 105


@pytest.mark.parametrize("flags", [[], ["--split", "4x1x3"]])
def test_32_workers_over_the_binary_field(flags):
    code = survive(ragged_product(2, (4, 1, 3)), *flags, "--workers", 32, "--tolerate", 7)
    assert 7 <= code["shares"] - code["threshold"] and code["shares"] <= 32


@pytest.mark.parametrize("scheme, construction, split, needed", [
    ("polynomial", "apery", (4, 1, 4), 16),
    ("polynomial", "tight", (3, 1, 5), 15),
    ("matdot", "systematic", (1, 8, 1), 8),
])
def test_one_worker_does_no_more_than_the_uncoded_work(scheme, construction, split, needed):
    flags = code_flags(scheme, split, "hermitian", construction)
    summary = ragged_product(16, split).submit(*flags, "--shares", 64, "--workers", 1)
    assert summary["results"]["received"] == needed
    events = read_events(os.environ["AGDMM_JOBS_DIR"])
    assert [event["share"] for event in events if event["event"] == "assign"] == list(range(needed))


@pytest.mark.parametrize("shape", [(0, 5, 3), (4, 0, 3), (4, 5, 0), (1, 1, 1), (2, 70, 65)])
def test_shapes_that_leave_blocks_empty(shape):
    survive(Product(16, shape), *code_flags("polydot", (3, 3, 3), "hermitian"), "--tolerate", 4)


def test_one_loss_too_many_fails():
    product = ragged_product(251, (2, 1, 2))
    result = run("agdmm-job", "submit", *product.flags, *code_flags("polynomial", (2, 1, 2)),
                 "--tolerate", 2, "--retries", 0, "--inject", "drop=0,2,5", status=1)
    assert "lost" in result.stderr
    assert not product.output.exists()
