"""agdmm-job plan: what it shows, that submit does the same, and how it refuses."""

import json
import re
from pathlib import Path

import pytest

from support.jobs import PAPER_CODE, Product
from support.programs import run, run_json

CLUSTER = ["--workers", 0, "--listen", "tcp://127.0.0.1:*", "--insecure", "--remote-workers", 16]


def manifest(q, rows, inner, cols):
    Path("job.json").write_text(json.dumps({
        "field": q,
        "a": {"random": {"rows": rows, "cols": inner, "seed": 1}},
        "b": {"random": {"rows": inner, "cols": cols, "seed": 2}},
        "output": "C.npy"}))
    return "job.json"


def test_the_figures_of_a_given_code():
    plan = run_json("agdmm-job", "plan", manifest(16, 1024, 1024, 1024), *PAPER_CODE)
    outcomes = plan["outcomes"]
    share_bytes = (2 * 256 * 1024 + 256 * 256) // 2

    assert plan["code"] == {"scheme": "polynomial", "curve": "hermitian", "construction": "apery",
                            "split": [4, 1, 4], "shares": 40, "threshold": 28}
    assert (plan["tolerance"], plan["fits"], plan["runners_up"]) == (12, True, [])
    assert outcomes["uncoded"] == {"results": 16, "work": 1, "bytes": 16 * share_bytes}
    assert outcomes["least"] == outcomes["uncoded"]
    assert 16 <= outcomes["typical"]["results"] < 17
    assert outcomes["guarantee"] == {"results": 28, "work": 1.75, "bytes": 28 * share_bytes}
    assert outcomes["all"]["work"] == 2.5
    assert plan["peak_bytes"] > 3 * 1024 * 1024 // 2
    assert not Path("C.npy").exists()


def test_finishing_at_the_threshold_takes_the_threshold():
    plan = run_json("agdmm-job", "plan", manifest(16, 9, 9, 9), *PAPER_CODE,
                    "--finish", "threshold")
    assert plan["outcomes"]["least"] == plan["outcomes"]["typical"] == plan["outcomes"]["guarantee"]


def test_the_text_names_the_choice_and_the_runners_up():
    arguments = ["agdmm-job", "plan", manifest(16, 8192, 8192, 8192), *CLUSTER]
    plan, text = run_json(*arguments), run(*arguments).stdout

    assert len(plan["runners_up"]) >= 3
    assert all(plan["score"] <= 1.03 * other["score"] for other in plan["runners_up"])
    for code in [plan["code"]] + [other["code"] for other in plan["runners_up"]]:
        split = "x".join(map(str, code["split"]))
        assert re.search(rf"{code['scheme']}.* {split}\b.* {code['shares']}\b", text)
    for words in ["guarantee", "typical", "uncoded", "memory", "16 remote"]:
        assert words in text


def test_tall_deep_and_wide_products_are_cut_along_their_length():
    for longest in range(3):
        shape = [512] * 3
        shape[longest] = 1000000
        split = run_json("agdmm-job", "plan", manifest(251, *shape), *CLUSTER)["code"]["split"]
        assert split[longest] == max(split) > 2 * sorted(split)[1]


@pytest.mark.parametrize("flags", [[], ["--workers", 3], ["--scheme", "matdot", "--split", "1x2x1"],
                                   ["--curve", "hermitian", "--tolerate", 20]])
def test_submit_runs_the_plan(flags):
    product = Product()
    plan = run_json("agdmm-job", "plan", *product.flags, *flags)
    assert product.submit(*flags)["code"] == plan["code"]


def test_a_tiny_product_gets_one_share_and_one_worker():
    plan = run_json("agdmm-job", "plan", manifest(16, 64, 64, 64))
    assert (plan["code"]["split"], plan["code"]["shares"], plan["workers"]) == ([1, 1, 1], 1, 1)


@pytest.mark.parametrize("flags", [
    ["--curve", "hermitian", "--split", "4x1x4", "--shares", 100],
    ["--curve", "hermitian", "--split", "4x1x4", "--shares", 20],
    ["--curve", "hermitian", "--split", "8x1x8"],
    ["--curve", "rational", "--split", "1x6x1", "--tolerate", 9],
    ["--curve", "elliptic", "--tolerate", 50],
    ["--scheme", "polynomial", "--split", "2x2x2"],
    ["--construction", "systematic", "--split", "2x2x2"],
    ["--split", "3x1x3", "--shares", 8],
    ["--split", "9x2x9", "--tolerate", 4000],
    ["--scheme", "product", "--split", "9x1x9", "--tolerate", 4000],
])
def test_every_cure_in_a_refusal_works(flags):
    job = manifest(16, 64, 64, 64)
    message = run("agdmm-job", "plan", job, *flags, status=2).stderr
    cures = re.findall(r"(?:use|or) (--[a-z]+) ([^\s,]+)", message)

    assert cures, message
    for cure in cures:
        run("agdmm-job", "plan", job, *flags, *cure)


@pytest.mark.parametrize("flags",
                         [["--shares", 4097], ["--tolerate", 4096], ["--split", "65x1x64"]])
def test_the_limit_on_shares(flags):
    result = run("agdmm-job", "plan", manifest(65521, 64, 64, 64), *flags, status=2)
    assert re.search("409[56]", result.stderr)


def test_a_job_that_cannot_fit_is_planned_but_not_run():
    job = manifest(251, 2**24, 2**24, 2**24)

    planned = run("agdmm-job", "plan", job, "--json")
    assert json.loads(planned.stdout)["fits"] is False
    assert "submit would be refused" in planned.stderr

    refusal = run("agdmm-job", "submit", job, "-o", "-", status=2).stderr
    assert re.search(r"needs 76\d\.\d TiB of disk", refusal)


def test_a_code_on_a_curve_is_the_default_exactly_where_it_is_within_five_percent():
    outcomes = set()
    for q, workers in [(2, 24), (3, 64), (4, 24), (16, 12), (16, 64), (251, 32)]:
        job = ["plan", "--field", q, "--shape", "65536x65536x65536", "--memory", "1T", "--workers",
               0, "--remote-workers", workers, "--exchange", "peers"]
        chosen = run_json("agdmm-job", *job)
        on_curve, *others = (run_json("agdmm-job", *job, "--scheme", scheme)["score"]
                             for scheme in ("polynomial", "product", "mixture", "replicated"))
        if chosen["code"]["curve"]:
            assert chosen["score"] <= 1.05 * min(others)
        else:
            assert on_curve > 1.05 * chosen["score"]
        outcomes.add(bool(chosen["code"]["curve"]))
    assert outcomes == {False, True}
