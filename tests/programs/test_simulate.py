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


def planned(*arguments):
    return run_json("agdmm-job", "simulate", *arguments)["schemes"][-1]


def cluster(field, size, workers):
    return ["--field", field, "--shape", f"{size}x{size}x{size}", "--workers", 0,
            "--remote-workers", workers, "--memory", "4T"]


def medians(schemes):
    return {name: scheme["seconds"]["median"] for name, scheme in schemes.items()}


def test_without_stragglers_a_job_takes_one_task():
    schemes = simulate("product:480", "--workers", 16, *MDS)
    assert medians(schemes) == pytest.approx(
        {"uncoded": 30, "speculative": 30, "replicated": 30, "small-tasks": 30, "coded": 40},
        rel=0.01)
    assert schemes["small-tasks"]["code"]["shares"] >= 4 * 16
    assert schemes["uncoded"]["seconds"]["work"] == pytest.approx(480)
    assert schemes["coded"]["seconds"]["work"] == pytest.approx(640, rel=0.01)
    m, p, n = schemes["uncoded"]["code"]["split"]
    assert schemes["uncoded"]["bytes"] == (m + p + n) * MATRIX_BYTES


def test_rivals_are_free_to_cut_the_job_into_many_tasks():
    """Fourteen workers and two at a tenth of their speed cannot take less than 480 / 14.2."""
    model = "product:480,slow:0.125x10"
    times = medians(simulate(model, "--workers", 16, *MDS))
    assert times.pop("coded") == pytest.approx(40, rel=0.01)
    assert all(480 / 14.2 <= time < 40 for time in times.values())

    one_task_each = planned(manifest(), "--stragglers", model, "--workers", 16, "--scheme",
                            "uncoded", "--split", "4x1x4", "--retries", 0)
    assert one_task_each["seconds"]["median"] == pytest.approx(300, rel=0.01)


@pytest.mark.parametrize("name, flags", [
    ("uncoded", ["--scheme", "uncoded", "--split", "2x1x2", "--retries", 0]),
    ("speculative", ["--scheme", "uncoded", "--split", "2x1x2"]),
    ("speculative", ["--scheme", "product", "--split", "2x1x2", "--shares", 4]),
    ("speculative", ["--scheme", "polynomial", "--split", "2x1x2", "--shares", 4]),
    ("small-tasks", ["--scheme", "uncoded", "--split", "4x1x4"]),
    ("replicated", ["--scheme", "replicated", "--split", "2x1x2"]),
    ("coded", ["--scheme", "polynomial", "--split", "2x1x2", "--shares", 5]),
])
def test_only_a_job_with_spare_shares_is_called_coded(name, flags):
    result = run_json("agdmm-job", "simulate", manifest(), "--workers", 4, "--runs", 2, *flags)
    assert result["planned"] == result["schemes"][-1]["name"] == name
    code, = (row["code"] for row in result["schemes"] if row["name"] == "coded")
    assert code["scheme"] not in ("uncoded", "replicated")
    assert code["shares"] > math.prod(code["split"])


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
    assert [scheme["unfinished"] for scheme in schemes.values()] == [20, 0, 0, 0, 0]


@pytest.mark.parametrize("workers", ["--workers", "--remote-workers"])
def test_it_ends_when_every_worker_is_dead(workers):
    assert set(medians(simulate("dead:1", workers, 4, runs=2)).values()) == {None}


def test_the_link_carries_every_share_and_result():
    job = planned(manifest(), "--stragglers", "task:10", "--remote-workers", 16, "--link", "1MB",
                  "--scheme", "uncoded", "--split", "4x1x4", "--exchange", "tracker", "--runs", 3)
    assert job["tracker_bytes"] == job["bytes"] == 9 * MATRIX_BYTES
    assert job["seconds"]["median"] == pytest.approx(10 + job["bytes"] / 0.94e6, rel=0.01)


def test_among_peers_the_trackers_link_carries_each_matrix_once():
    job = planned(*cluster(16, 8192, 36), "--stragglers", "dead:0", "--link", "100Mbit", "--runs",
                  1, "--curve", "hermitian", "--split", "6x1x5", "--shares", 64)
    matrices = 3 * 8192**2 / 2
    assert job["tracker_bytes"] == pytest.approx(matrices, rel=0.1)
    assert job["bytes"] > 4 * matrices
    assert 1 < job["seconds"]["total"] / (matrices / 12.5e6) < 1.6


def test_more_workers_are_quicker():
    times = [planned(*cluster(16, 131072, workers), "--runs", 1)["seconds"]["total"]
             for workers in (8, 32, 128)]
    assert times[0] > 2 * times[1] > 4 * times[2]


@pytest.mark.parametrize("field, size, workers", [(2, 65536, 12), (3, 4096, 5), (16, 65536, 40),
                                                  (251, 16384, 20)])
def test_it_runs_the_job_that_plan_shows(field, size, workers):
    plan = run_json("agdmm-job", "plan", *cluster(field, size, workers))
    result = run_json("agdmm-job", "simulate", *cluster(field, size, workers), "--runs", 1)
    assert result["schemes"][-1]["code"] == plan["code"]
    assert result["rounds"] == plan["rounds"]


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
    assert rows["uncoded"][3:5] == ["never", "never"]
    assert {"speculative", "replicated", "small-tasks"} < set(rows)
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
    assert times["coded"] < 1.5 * 20 / 12


@pytest.mark.parametrize("link, split", [("1MB", "4x1x4"), ("1MB", "1x16x1"), ("1MB", "8x1x8"),
                                         ("100MB", "4x1x4"), ("100GB", "4x1x4")])
def test_without_stragglers_it_agrees_with_the_plan(link, split):
    job = [manifest(32768), "--workers", 0, "--remote-workers", 16, "--link", link, "--listen",
           "tcp://127.0.0.1:*", "--insecure", "--scheme", "uncoded", "--split", split]
    expected = run_json("agdmm-job", "plan", *job)["expected_seconds"]
    seconds = planned(*job, "--stragglers", "dead:0", "--runs", 1)["seconds"]
    assert seconds["total"] == pytest.approx(expected, rel=0.05)
