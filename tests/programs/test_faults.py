"""Slow, dead and faulty workers, on real processes."""

import signal
import time
from collections import Counter
from pathlib import Path

import pytest

from support.jobs import (FOUR_OF_SIX, PAPER_CODE, Product, Tracker, process_status, read_events,
                          wait_until)
from support.programs import run

UNCODED = ["--scheme", "uncoded", "--split", "2x1x2"]


def issues_of_shares():
    return Counter(event["share"] for event in read_events("job-directories")
                   if event.get("event") == "assign")


@pytest.mark.parametrize("fault", ["stall=0,1", "crash=0,1", "delay=task:0.01,slow:0.4x1000000"])
def test_faults_within_the_tolerance_cost_no_recomputation(fault):
    Product().submit(*FOUR_OF_SIX, "--workers", 5, "--inject", "delay=0.05", "--inject", fault)
    assert max(issues_of_shares().values()) == 1


@pytest.mark.parametrize("kind, term", [("slow", "slow:{}x2"), ("dead", "dead:{}")])
def test_a_fraction_that_picks_no_worker_gets_a_note(kind, term):
    def notes(fraction):
        return Product().submit(*FOUR_OF_SIX, "--workers", 3, "--inject",
                                "delay=0.01," + term.format(fraction))["notes"]

    assert notes(0.1) == [f"--inject delay: the {kind} fraction rounds to none of the 3 workers; "
                          "a fraction of 0.333 picks one"]
    assert notes(0.333) == []


@pytest.mark.parametrize("fault", ["stall=0", "crash=0"])
def test_a_lost_share_is_issued_again(fault):
    Product().submit(*UNCODED, "--workers", 2, "--inject", fault, "--inject", "delay=0.1")
    assert max(issues_of_shares().values()) > 1


def test_a_stalled_worker_whose_task_was_cancelled_stays_in_the_summary():
    workers = Product().submit(*UNCODED, "--workers", 2, "--inject", "stall=0",
                               "--inject", "delay=0.1")["workers"]
    kinds = "waiting_for", "unfinished", "idle", "left_behind", "lost", "wrong"
    assert sorted(number for kind in kinds for number in workers[kind]) == \
        [member["worker"] for member in workers["members"]]
    assert 0 in workers["left_behind"] + workers["lost"]


def test_dead_workers_are_replaced():
    Product().submit(*UNCODED, "--workers", 2, "--inject", "crash=0,1")


def test_workers_that_answer_heartbeats_but_never_finish_are_replaced():
    Product().submit(*UNCODED, "--workers", 2, "--inject", "stall=0,1")


def test_the_user_is_told_once_when_every_worker_has_stalled():
    with Tracker("submit", *Product().flags, *UNCODED, "--workers", 2, "--retries", 0,
                 "--inject", "stall=0,1") as tracker:
        tracker.wait_for("note")
        time.sleep(0.2)
        tracker.signal(signal.SIGTERM)
        note, = tracker.finish(status=1)["notes"]
    assert note.startswith("no worker has made progress for") and note in tracker.stderr


def test_a_worker_that_never_starts_fails_the_job():
    product = Product()
    result = run("agdmm-job", "submit", *product.flags, env={"AGDMM_WORKER": "/bin/false"},
                 status=1)
    assert "exited with status 1" in result.stderr
    assert not product.output.exists()


def test_without_retries_a_needed_share_fails_the_job():
    product = Product()
    result = run("agdmm-job", "submit", *product.flags, *UNCODED, "--workers", 1, "--retries", 0,
                 "--inject", "crash=0", status=1)
    assert "cannot determine" in result.stderr


def test_retries_are_bounded():
    run("agdmm-job", "submit", *Product().flags, *UNCODED, "--workers", 1, "--retries", 2,
        "--inject", "drop=1", status=1)
    assert issues_of_shares()[1] == 3


def test_the_time_limit_ends_a_job():
    product = Product()
    with Tracker("submit", *product.flags, "--inject", "delay=1000", "--timeout", 0.3) as tracker:
        assert tracker.finish(status=1)["state"] == "failed"
    assert "timed out" in tracker.stderr
    assert not product.output.exists()


@pytest.mark.parametrize("q, code", [(16, PAPER_CODE), (251, FOUR_OF_SIX), (2, UNCODED),
                                     (9, ["--scheme", "matdot", "--split", "1x2x1"])])
def test_one_wrong_element_is_caught_and_its_worker_named(q, code):
    summary = Product(q).submit(*code, "--workers", 1, "--inject", "corrupt=0")
    assert summary["results"]["rejected"] >= 1
    assert summary["workers"]["wrong"] == [0]


def test_only_the_wrong_results_are_rejected():
    summary = Product().submit(*PAPER_CODE, "--workers", 4, "--inject", "corrupt=1,2",
                               "--inject", "delay=0.1", "--retries", 0)
    events = read_events("job-directories")
    lies = [event["share"] for event in events
            if event.get("event") == "result" and event["useful"] and event["worker"] in (1, 2)]
    assert sorted(event["share"] for event in events if event.get("event") == "reject") == \
        sorted(lies)
    assert summary["results"]["rejected"] == len(lies) > 0


MOMENTS = ['"event":"join"', '"event":"encode"', '"event":"assign"', '"event":"begin"',
           '"event":"result"', '"event":"determined"']


@pytest.mark.parametrize("number", [signal.SIGSTOP, signal.SIGKILL])
@pytest.mark.parametrize("moment", MOMENTS)
def test_a_worker_is_hit_at_any_moment(moment, number):
    product = Product()
    with Tracker("submit", *product.flags, *FOUR_OF_SIX, "--workers", 3,
                 pause_at=moment) as tracker:
        tracker.signal(number, tracker.worker_pids()[0])
        tracker.signal(signal.SIGCONT)
        tracker.finish()
    product.check()


@pytest.mark.parametrize("number", [signal.SIGSTOP, signal.SIGKILL])
def test_every_worker_is_hit_after_the_last_needed_result(number):
    product = Product()
    with Tracker("submit", *product.flags, *FOUR_OF_SIX, "--workers", 3, "--retries", 0,
                 pause_at='"event":"determined"') as tracker:
        for pid in tracker.worker_pids():
            tracker.signal(number, pid)
        tracker.signal(signal.SIGCONT)
        tracker.finish()
    product.check()


def test_a_frozen_worker_wakes_after_its_share_was_issued_again():
    """A task is logged before it is sent, so the worker is frozen before it can answer."""
    product = Product()
    with Tracker("submit", *product.flags, "--scheme", "uncoded", "--split", "1x1x1",
                 "--workers", 2, pause_at='"event":"assign"\n"event":"assign"') as tracker:
        frozen = tracker.worker_pid(tracker.events("assign")[0]["worker"])
        tracker.signal(signal.SIGSTOP, frozen)
        tracker.signal(signal.SIGCONT)
        tracker.wait_for_pause()

        first, second = tracker.events("assign")
        assert first["share"] == second["share"] and first["worker"] != second["worker"]
        tracker.signal(signal.SIGSTOP, tracker.worker_pid(second["worker"]))
        tracker.signal(signal.SIGCONT, frozen)
        tracker.signal(signal.SIGCONT)
        tracker.finish()
        assert [event["task"] for event in tracker.events("result")] == [first["task"]]
    product.check()


def test_a_pause_of_the_whole_job_evicts_nobody():
    product = Product()
    with Tracker("submit", *product.flags, *UNCODED, "--workers", 2, "--retries", 0,
                 "--inject", "delay=0.2", pause_at='"event":"result"') as tracker:
        workers = tracker.worker_pids()
        for pid in workers:
            tracker.signal(signal.SIGSTOP, pid)
        time.sleep(3)
        for pid in [tracker.pid, *workers]:
            tracker.signal(signal.SIGCONT, pid)
        tracker.finish()
        assert not tracker.events("leave") and not tracker.events("lost")
    product.check()


def test_a_worker_is_frozen_before_it_has_become_the_worker_program(monkeypatch):
    """Such a child keeps a parent that used vfork or posix_spawn waiting for ever."""
    monkeypatch.setenv("PAUSE_BEFORE_EXEC", "frozen")
    product = Product()
    with Tracker("submit", *product.flags, *FOUR_OF_SIX, "--workers", 2,
                 pause_at='"event":"determined"') as tracker:
        frozen = wait_until(lambda: [pid for pid in tracker.worker_pids()
                                     if process_status(pid)[0] == "T"], "a frozen child")
        assert Path(f"/proc/{frozen[0]}/exe").samefile(f"/proc/{tracker.pid}/exe")
        tracker.signal(signal.SIGCONT)
        tracker.finish()
    product.check()
