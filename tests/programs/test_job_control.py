"""status, list, kill and prune, on real jobs."""

import ctypes
import json
import os
import re
import shutil
import signal
import stat
import struct
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from support import oracle
from support.jobs import wait_until
from support.programs import SOURCE_DIR, TIME_LIMIT, command, run, run_json
from support.terminal import Terminal

OPERANDS = ["-a", "A.npy", "-b", "B.npy", "--field", 251]
QUICK = [*OPERANDS, "-o", "C.npy", "--workers", 1]
ENDLESS = [*QUICK, "--inject", "delay=600", "--timeout", TIME_LIMIT]
# A result every fifth of a second, for most of a minute.
STEADY = [*QUICK, "--scheme", "uncoded", "--split", "16x1x16", "--inject", "delay=0.2"]


@pytest.fixture(autouse=True)
def product(private_directories):
    a, b = oracle.random_matrix(251, 32, 20, 1), oracle.random_matrix(251, 20, 128, 2)
    np.save("A.npy", a)
    np.save("B.npy", b)
    return oracle.product(a, b, 251)


@pytest.fixture
def start():
    """Starts jobs in the background, and stops those that are still running afterwards."""
    ids = []

    def start_job(*arguments, until=lambda job: job["workers"]["waiting_for"]):
        ids.append(run("agdmm-job", "submit", *arguments, "--detach").stdout.strip())
        wait_until(lambda: until(status(ids[-1])), "the job to get under way")
        return status(ids[-1])

    yield start_job
    for job_id in ids:
        subprocess.run(command("agdmm-job", "kill", "--force", job_id), capture_output=True)


def status(job_id, *options, **keywords):
    return run_json("agdmm-job", "status", job_id, *options, **keywords)


def submit(*arguments, **keywords):
    return run_json("agdmm-job", "submit", *QUICK, *arguments, **keywords)


def listed(*arguments):
    return [job["id"] for job in run_json("agdmm-job", *arguments)]


def rewrite_start(job, **changes):
    log = Path(job["directory"], "events.jsonl")
    first, rest = log.read_text().split("\n", 1)
    record = json.loads(first)
    record["detail"].update(changes)
    log.write_text(f"{json.dumps(record)}\n{rest}")


def test_status_repeats_what_submit_said():
    job = submit("--name", "first")
    assert job["state"] == "done" and job["verified"] and job["name"] == "first"
    assert status(job["id"]) == status(job["id"][:3].upper(), "--wait") == job
    assert run_json("agdmm-job", "list") == [job]

    text = run("agdmm-job", "status", job["id"]).stdout
    assert "GF(251)" in text and "32 x 20 times 20 x 128" in text and job["kernel"] in text


def test_a_job_directory_is_private():
    directory = Path(submit(preexec_fn=lambda: os.umask(0))["directory"])
    for path in directory.parent, directory, *directory.iterdir():
        assert stat.S_IMODE(path.stat().st_mode) == (0o700 if path.is_dir() else 0o600), path


def test_a_running_job_says_what_it_waits_for(start):
    job = start(*ENDLESS, "--scheme", "uncoded", "--split", "2x1x1")
    assert job["state"] == "running" and not job["verified"]
    assert (job["results"]["received"], job["results"]["needed"]) == (0, 2)
    assert job["workers"]["waiting_for"] == [0]

    text = run("agdmm-job", "status", job["id"]).stdout
    assert "0 in, at least 2 needed" in text and "waiting for  worker 0" in text
    assert "still running" in run("agdmm-job", "resume", job["id"], status=2).stderr


@pytest.mark.parametrize("options, state", [([], "killed"), (["--force"], "interrupted")])
def test_kill_stops_even_a_suspended_job_and_wakes_whoever_waits(start, options, state):
    job = start(*ENDLESS)
    os.kill(job["pid"], signal.SIGSTOP)
    with subprocess.Popen(command("agdmm-job", "status", job["id"], "--wait", "--json"),
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as waiter:
        assert run_json("agdmm-job", "kill", job["id"], *options)["state"] == state
        output, message = waiter.communicate(timeout=TIME_LIMIT)

    assert waiter.returncode == 1 and json.loads(output)["state"] == state
    assert "agdmm-job resume" in message
    assert status(job["id"])["workers"]["waiting_for"] == []
    assert not Path("C.npy").exists()


def test_kill_never_trusts_the_pid_in_the_log(start):
    job = start(*ENDLESS)
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as bystander:
        rewrite_start(job, pid=bystander.pid)
        assert run_json("agdmm-job", "kill", job["id"], "--force")["state"] == "interrupted"
        assert "not running" in run("agdmm-job", "kill", job["id"], status=1).stderr
    assert bystander.returncode == 0


def test_kill_leaves_a_job_of_another_host_alone(start):
    job = start(*ENDLESS)
    rewrite_start(job, host="elsewhere")
    assert "kill it from elsewhere" in run("agdmm-job", "kill", job["id"], status=1).stderr
    assert status(job["id"])["state"] == "running"
    rewrite_start(job, host=job["host"])


def test_wait_tells_why_a_job_failed():
    job = submit("--inject", "delay=600", "--timeout", 0.1, status=1)
    assert status(job["id"])["state"] == "failed"
    assert "timed out" in run("agdmm-job", "status", job["id"], "--wait", status=1).stderr


def test_an_interrupted_job_resumes_from_anywhere_without_its_injected_faults(start, product):
    job = start(*STEADY, "--checkpoint", until=lambda job: job["results"]["received"] >= 2)
    run("agdmm-job", "kill", "--force", job["id"])
    with open(Path(job["directory"], "events.jsonl"), "a") as log:
        log.write('{"time":1.5,"event":"res')

    resumed = run_json("agdmm-job", "resume", job["id"], cwd="/")
    assert resumed["results"]["restored"] >= 2 and resumed["runs"] == 2
    assert resumed["submitted"] == job["submitted"] and status(job["id"]) == resumed
    assert np.array_equal(np.load("C.npy"), product)
    assert not Path(job["directory"], "checkpoint").exists()


def test_a_job_directory_of_the_first_release_resumes():
    """The log, the manifest and the checkpoint still open, and its request gives the same code."""
    directory = Path(os.environ["AGDMM_JOBS_DIR"], "0a1b2c3d")
    shutil.copytree(SOURCE_DIR / "tests/job/version-1", directory, copy_function=shutil.copyfile)
    for folder in directory, directory / "checkpoint":
        folder.chmod(0o700)

    job = status("0a1b")
    assert (job["state"], job["results"]["received"]) == ("interrupted", 2)
    assert run_json("agdmm-job", "resume", "0a1b")["results"]["restored"] == 2
    a, b, c = (np.loadtxt(directory / f"{name}.csv", delimiter=",") for name in "ABC")
    assert np.array_equal(c, oracle.product(a, b, 4))


def test_concurrent_jobs_get_directories_of_their_own():
    jobs = [subprocess.Popen(command("agdmm-job", "submit", *QUICK, "-o", f"{i}.npy", "--name", i),
                             stdout=subprocess.DEVNULL) for i in range(8)]
    assert [job.wait(TIME_LIMIT) for job in jobs] == [0] * 8
    assert sorted(job["name"] for job in run_json("agdmm-job", "list")) == list("01234567")


def test_an_id_has_to_name_one_job():
    directory = Path(submit()["directory"])
    directory.rename(directory.with_name("abc00000"))
    shutil.copytree(directory.with_name("abc00000"), directory.with_name("abc11111"))

    assert "give more of the id" in run("agdmm-job", "status", "abc", status=2).stderr
    for wrong in "", "abd", "../job-directories/abc00000", "abc000000":
        assert "no job" in run("agdmm-job", "status", wrong, status=2).stderr
    assert status("abc1")["directory"].endswith("abc11111")


def test_a_job_goes_by_its_name_and_the_last_one_by_latest():
    assert "no job" in run("agdmm-job", "status", "latest", status=2).stderr
    older, newer, nameless = submit("--name", "word"), submit("--name", "word"), submit()
    assert status("word") == newer and status(older["id"]) == older
    assert status("latest") == status("C.npy") == nameless
    assert newer["id"] in run("agdmm-job", "report", "word", "-o", "-").stdout
    assert f"{newer['id']} is already done" in run("agdmm-job", "resume", "word", status=2).stderr
    assert f"{nameless['id']} is not run" in run("agdmm-job", "kill", "latest", status=1).stderr


def test_a_name_that_also_starts_another_id_is_refused():
    for name, job_id in ("ab", "11111111"), ("other", "ab222222"), ("11111111", "33333333"):
        directory = Path(submit("--name", name)["directory"])
        directory.rename(directory.with_name(job_id))
    assert "name of job 11111111, and also starts the id of job ab222222" in \
        run("agdmm-job", "status", "ab", status=2).stderr
    assert status("11111111")["name"] == "ab"


def test_wait_says_at_once_what_it_waits_for_and_stays_with_that_job(start):
    job = start(*ENDLESS)
    with subprocess.Popen(command("agdmm-job", "status", "latest", "--wait", "--json"),
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as waiter:
        first_line = waiter.stderr.readline()
        submit()
        run("agdmm-job", "kill", job["id"])
        output, _ = waiter.communicate(timeout=TIME_LIMIT)
    assert f"waiting for job {job['id']}, which is in the map phase with 0 results" in first_line
    assert json.loads(output)["id"] == job["id"]


@pytest.mark.parametrize("columns, line", [
    (80, r"multiplying \[\.{20}\] 0 of 2 results, 1 worker, \d+ s"),
    (50, r"multiplying, 0 of 2 results, 1 worker, \d+ s"),
    (40, r"multiplying, 0 of 2 results, \d+ s"),
    (20, r"0/2, \d+ s"),
    (4, r"0/2")])
def test_wait_shows_progress_that_fits_the_terminal(start, columns, line):
    job = start(*ENDLESS, "--scheme", "uncoded", "--split", "2x1x1")
    with Terminal(columns, "agdmm-job", "status", job["id"], "--wait") as terminal:
        shown = terminal.progress_line()
        run("agdmm-job", "kill", job["id"])
    assert re.fullmatch(line, shown)


def test_list_is_in_order_and_survives_logs_it_cannot_read():
    assert listed("list") == []
    jobs = [submit("--name", name) for name in ("one", "two", "three", "four")]
    rewrite_start(jobs[1], version=2)
    Path(jobs[2]["directory"], "events.jsonl").write_bytes(b"\0\xff")

    result = run("agdmm-job", "list")
    rows = [line.split() for line in result.stdout.splitlines()[1:]]
    assert [(row[0], row[1], row[-1]) for row in rows] == [
        (jobs[0]["id"], "done", "one"), (jobs[3]["id"], "done", "four")]
    assert "use a newer agdmm" in result.stderr and jobs[2]["id"] in result.stderr
    run("agdmm-job", "status", jobs[1]["id"], status=2)


def test_prune_removes_old_jobs_and_nothing_else(start):
    old, recent, running = submit(), submit(), start(*ENDLESS)
    for job in old, running:
        rewrite_start(job, calendar=time.time() - 8 * 86400)
    foreign = Path(old["directory"]).with_name("20240101")
    foreign.mkdir()
    (foreign / "thesis.tex").write_text("mine")
    os.utime(foreign, (0, 0))
    Path(old["directory"], "link").symlink_to(foreign)

    assert listed("prune", "--older-than", "2w") == []
    assert listed("prune", "--dry-run") == [old["id"]] and Path(old["directory"]).exists()
    assert listed("prune") == [old["id"]] and not Path(old["directory"]).exists()
    assert "not an age" in run("agdmm-job", "prune", "--older-than", 7, status=2).stderr
    assert listed("prune", "--all") == [recent["id"]]
    assert listed("list") == [running["id"]]
    assert (foreign / "thesis.tex").exists() and Path("C.npy").exists()


def test_prune_closes_the_lock_after_deleting_the_log_and_before_deleting_the_lock():
    """NFS and FUSE cannot remove a directory while a deleted file in it is open."""
    closed_after_writing, deleted = 0x8, 0x200
    directory = submit()["directory"]
    libc = ctypes.CDLL(None)
    with open(libc.inotify_init(), "rb", buffering=0) as watch:
        assert libc.inotify_add_watch(watch.fileno(), os.fsencode(directory),
                                      closed_after_writing | deleted) > 0
        run("agdmm-job", "prune", "--all")
        records = watch.read(1 << 16)

    events = []
    while records:
        _, mask, _, length = struct.unpack_from("iIII", records)
        events.append((mask, records[16:16 + length].rstrip(b"\0")))
        records = records[16 + length:]
    assert events.index((deleted, b"events.jsonl")) < \
        events.index((closed_after_writing, b"lock")) < events.index((deleted, b"lock"))


def test_prune_does_not_follow_a_link_to_a_job():
    directory = Path(submit()["directory"])
    directory.symlink_to(directory.rename("archived").resolve())
    run("agdmm-job", "prune", "--all")
    assert not directory.is_symlink() and Path("archived/events.jsonl").exists()


def test_a_job_runs_without_a_home(product, monkeypatch):
    for name in "AGDMM_JOBS_DIR", "XDG_STATE_HOME", "HOME":
        monkeypatch.delenv(name, raising=False)
    job = submit()
    assert job["state"] == "done" and job["directory"] is None
    assert np.array_equal(np.load("C.npy"), product)
    assert "--jobs-dir" in run("agdmm-job", "list", status=2).stderr
    assert listed("list", "--jobs-dir", "mine") == []
    assert [submit("--jobs-dir", "mine")["id"]] == listed("list", "--jobs-dir", "mine")
