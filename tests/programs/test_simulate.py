"""agdmm-job simulate, against times that can be worked out by hand."""

import json
import math
from pathlib import Path

import pytest

from support.programs import run, run_json

SIZE = 1024
MATRIX_BYTES = SIZE**2 // 2
MDS = ["--scheme", "polynomial", "--curve", "rational", "--split", "3x1x4", "--shares", 16]


def manifest(size=SIZE):
    operand = {"random": {"rows": size, "cols": size, "seed": 1}}
    Path("job.json").write_text(json.dumps({"field": 16, "a": operand, "b": operand}))
    return "job.json"


def simulate(stragglers, *arguments, runs=20, size=SIZE):
    result = run_json("agdmm-job", "simulate", manifest(size), "--stragglers", stragglers,
                      "--runs", runs, *arguments)
    return {scheme["name"]: scheme for scheme in result["schemes"]}


def medians(schemes):
    return {name: scheme["seconds"]["median"] for name, scheme in schemes.items()}


def test_without_stragglers_a_job_takes_one_task():
    schemes = simulate("product:480", "--workers", 16, *MDS)
    assert medians(schemes) == pytest.approx(
        {"uncoded": 30, "speculative": 30, "replicated": 60, "coded": 40}, rel=0.01)
    assert schemes["uncoded"]["seconds"]["work"] == pytest.approx(480)
    assert schemes["coded"]["seconds"]["work"] == pytest.approx(640, rel=0.01)
    m, p, n = schemes["uncoded"]["code"]["split"]
    assert schemes["uncoded"]["bytes"] == (m + p + n) * MATRIX_BYTES


def test_slow_workers_cost_only_the_uncoded_jobs():
    times = medians(simulate("product:480,slow:0.125x10", "--workers", 16, *MDS))
    assert times == pytest.approx(
        {"uncoded": 300, "speculative": 75, "replicated": 60, "coded": 40}, rel=0.03)


def test_the_coded_time_is_an_order_statistic():
    """The 12th of 16 exponentials has a median where half the samples have 12 below it."""
    seconds = simulate("task:100,exp:1", "--workers", 16, *MDS, runs=2000)["coded"]["seconds"]

    def chance_done(time):
        done = 1 - math.exp(1 - time / 100)
        return sum(math.comb(16, k) * done**k * (1 - done) ** (16 - k) for k in range(12, 17))

    assert chance_done(seconds["median"]) == pytest.approx(0.5, abs=0.04)
    assert chance_done(seconds["p99"]) == pytest.approx(0.99, abs=0.007)


@pytest.mark.parametrize("workers", ["--workers", "--remote-workers"])
def test_a_dead_worker_defeats_a_job_without_code_or_retries(workers):
    schemes = simulate("product:480,dead:0.0625", workers, 16, *MDS)
    assert schemes["uncoded"]["seconds"]["median"] is None
    assert [scheme["unfinished"] for scheme in schemes.values()] == [20, 0, 0, 0]


@pytest.mark.parametrize("workers", ["--workers", "--remote-workers"])
def test_it_ends_when_every_worker_is_dead(workers):
    assert set(medians(simulate("dead:1", workers, 4, runs=2)).values()) == {None}


def test_the_link_carries_every_share_and_result():
    coded = simulate("task:10", "--remote-workers", 16, "--link", "1MB", "--scheme", "uncoded",
                     "--split", "4x1x4")["coded"]
    assert coded["seconds"]["median"] == pytest.approx(10 + coded["bytes"] / 1e6, rel=0.01)


def test_a_thousand_workers_on_matrices_that_fit_no_memory():
    schemes = simulate("product:1e9,pareto:1.5", "--workers", 1000, "--scheme", "product",
                       "--split", "24x1x24", "--shares", 1024, runs=2, size=2**20)
    assert schemes["uncoded"]["tasks"] > 900
    assert medians(schemes)["coded"] < medians(schemes)["uncoded"] / 2


def test_a_seed_gives_one_answer_and_an_injected_delay_is_the_same_model():
    model = "task:1,pareto:2,seed:5"
    injected = run_json("agdmm-job", "simulate", manifest(), "--workers", 8, "--runs", 20,
                        "--inject", f"delay={model}")
    assert injected["stragglers"] == model
    assert injected["schemes"] == list(simulate(model, "--workers", 8).values())
    assert injected["schemes"] != list(simulate(model + "00", "--workers", 8).values())


def test_the_table_has_a_row_for_each_scheme():
    table = run("agdmm-job", "simulate", manifest(), "--workers", 16, *MDS, "--runs", 10,
                "--stragglers", "product:480,dead:0.0625").stdout
    rows = {line.split()[0]: line.split() for line in table.splitlines() if line}
    assert rows["uncoded"][2:5] == ["16", "never", "never"]
    assert rows["coded"][1:5] == ["3x1x4", "16", "40.00", "s"]
    assert "The uncoded job did not finish in 10 of them." in table


@pytest.mark.parametrize("arguments, words", [
    (["--workers", 1001], "between 1 and 1000"),
    (["--workers", 0], "--workers 0"),
    (["--runs", 0], "--runs"),
    (["--stragglers", "gauss:1"], "--stragglers: \"gauss\" is none of"),
    (["--inject", "stall=0"], "give --stragglers"),
    (["--curve", "rational", "--split", "5x1x5"], "places"),
])
def test_bad_input(arguments, words):
    assert words in run("agdmm-job", "simulate", manifest(), *arguments, status=2).stderr


def test_the_planner_believes_the_models_time_over_the_size_of_the_matrices():
    times = medians(simulate("product:20,slow:0.1x10", "--workers", 12, size=400))
    assert times["coded"] < times["replicated"] < times["uncoded"]


@pytest.mark.parametrize("link, split", [("1MB", "4x1x4"), ("1MB", "1x16x1"), ("1MB", "8x1x8"),
                                         ("100MB", "4x1x4"), ("100GB", "4x1x4")])
def test_without_stragglers_it_agrees_with_the_plan(link, split):
    job = [manifest(32768), "--workers", 0, "--remote-workers", 16, "--link", link, "--listen",
           "tcp://127.0.0.1:*", "--insecure", "--scheme", "uncoded", "--split", split]
    planned = run_json("agdmm-job", "plan", *job)["expected_seconds"]
    coded = run_json("agdmm-job", "simulate", *job, "--stragglers", "dead:0", "--runs",
                     1)["schemes"][-1]["seconds"]
    assert coded["median"] + coded["decode"] == pytest.approx(planned, rel=0.05)
