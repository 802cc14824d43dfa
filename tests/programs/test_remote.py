"""Remote workers, keys and launchers as a user meets them, on loopback."""

import os
import signal
from pathlib import Path

import pytest

from support.cluster import Cluster, Job, Relay, free_port, is_running
from support.jobs import wait_until
from support.programs import SOURCE_DIR, run

SPLIT = ["--scheme", "uncoded", "--split", "2x1x2"]


@pytest.fixture
def cluster():
    with Cluster() as cluster:
        yield cluster


@pytest.fixture
def key():
    run("agdmm-job", "keygen", "cluster.key")
    return ["--key", "cluster.key"]


def port_of(endpoint):
    return int(endpoint.rpartition(":")[2])


def test_keygen_writes_a_private_file_and_shows_nothing_of_it():
    result = run("agdmm-job", "keygen", "k")
    secret = Path("k").read_text()
    assert Path("k").stat().st_mode & 0o777 == 0o600
    assert secret[-20:-1] not in result.stdout + result.stderr
    assert "exists" in run("agdmm-job", "keygen", "k", status=2).stderr
    assert Path("k").read_text() == secret


@pytest.mark.parametrize("arguments, words", [
    ([], "--connect"),
    (["--connect", "tcp://127.0.0.1:0"], "--key"),
    (["--connect", "node:5555", "--insecure"], "tcp://HOST:PORT"),
    (["--connect", "tcp://*:0", "--insecure"], "real host and port"),
    (["--connect", "tcp://127.0.0.1:0", "--key", "missing"], "keygen"),
    (["--connect", "tcp://127.0.0.1:0", "--key", "k", "--insecure"], "contradict"),
    (["--connect", "tcp://127.0.0.1:0", "--insecure", "--threads", "0"], "--threads"),
])
def test_bad_usage_of_the_worker(arguments, words):
    assert words in run("agdmm-worker", *arguments, status=2).stderr


def test_a_worker_can_give_up_waiting():
    result = run("agdmm-worker", "--connect", f"tcp://127.0.0.1:{free_port()}", "--insecure",
                 "--wait", 0.1, status=1)
    assert "found no job" in result.stderr


def test_tcp_needs_a_key_or_an_explicit_word():
    job = Job("job", 7, 4, 4, 4)
    result = run("agdmm-job", "submit", *job.arguments, "--listen", "tcp://127.0.0.1:*", status=2)
    assert "--key" in result.stderr and "--insecure" in result.stderr


def test_early_workers_on_different_kernels_serve_job_after_job(cluster, key):
    endpoint = f"tcp://127.0.0.1:{free_port()}"
    workers = [cluster.worker(endpoint, *key, env={"AGDMM_KERNEL": kernel})
               for kernel in ("", "reference")]
    workers[0].wait_for_words("waiting for a job")

    for q in (16, 251, 2, 9, 2147483647):
        job = Job(f"job-{q}", q, 70, 33, 130)
        cluster.submit(job, *key, *SPLIT, "--inject", "delay=0.05", listen=endpoint)
        assert job.finish()["verified"]
    for worker in workers:
        worker.terminate()
        worker.finish()


def test_the_printed_command_joins_a_job_beside_local_workers(cluster, key):
    job = Job("job", 16, 200, 100, 200)
    cluster.submit(job, *key, *SPLIT, "--inject", "stall=0", workers=1)
    printed = job.tracker.wait_for_words(r"agdmm-worker --connect .*(?=\n)")[0]
    worker = cluster.start(["sh", "-c", f"exec {printed} --once"])
    job.finish()
    worker.finish()
    assert worker.pid in job.pids_with("result")


def test_a_worker_with_another_key_gets_nothing(cluster, key):
    run("agdmm-job", "keygen", "other.key")
    job = Job("job", 7, 20, 20, 20)
    cluster.submit(job, *key)
    stranger = cluster.worker(job.endpoint(), "--key", "other.key")
    stranger.wait_for_words("handshake .* failed.*key")
    job.tracker.wait_for_words("handshake failed.*another key")

    worker = cluster.worker(job.endpoint(), *key)
    job.finish()
    assert job.pids_with("join") == [worker.pid]


@pytest.mark.parametrize("encrypted", [True, False])
def test_only_a_key_hides_the_matrices(cluster, key, encrypted):
    security = key if encrypted else ["--insecure"]
    job = Job("job", 251, 8, 64, 8)
    cluster.submit(job, *security, "--scheme", "uncoded", "--split", "1x1x1")
    relay = Relay(cluster, port_of(job.endpoint()))
    cluster.worker(relay.endpoint, *security)
    job.finish()
    assert (job.a[3].tobytes() not in relay.overheard) == encrypted


def test_a_worker_reconnects_in_the_middle_of_a_transfer(cluster, key):
    job = Job("job", 251, 64, 4096, 64)
    cluster.submit(job, *key, *SPLIT)
    relay = Relay(cluster, port_of(job.endpoint()), bytes_per_second=100e3)
    worker = cluster.worker(relay.endpoint, *key, "--once")
    wait_until(lambda: len(relay.overheard) > 30000, "a share to be under way")
    relay.breaking = True
    job.wait_for(lambda: job.events("leave"), "the break")
    relay.rate = None
    job.finish()
    worker.finish()
    assert job.pids_with("join") == [worker.pid] * 2


def test_a_worker_drops_the_work_of_a_stopped_job(cluster):
    job = Job("job", 7, 20, 20, 20)
    cluster.submit(job, "--insecure", "--inject", "delay=1000")
    worker = cluster.worker(job.endpoint(), "--insecure", "--once")
    job.wait_for(lambda: job.events("begin"), "a product")
    job.tracker.terminate()
    worker.finish()


def test_a_single_job_worker_does_not_outlast_a_dead_tracker(cluster):
    job = Job("job", 7, 20, 20, 20)
    cluster.submit(job, "--insecure", "--inject", "delay=1000")
    worker = cluster.worker(job.endpoint(), "--insecure", "--once", "--wait", 2)
    job.wait_for(lambda: job.events("begin"), "a product")
    job.tracker.kill()
    worker.finish(status=1)
    assert "went away" in worker.err.read_text()


@pytest.mark.parametrize("security", [[], ["--insecure"]])
def test_a_launcher_gets_the_endpoint_and_the_key_and_is_cleaned_up(cluster, security):
    job = Job("job", 25, 50, 50, 50)
    cluster.submit(job, *security, "--launch",
                   'echo chatter; echo "$AGDMM_KEY" >key; sleep 100 & echo $! >pid; agdmm-worker')
    job.finish()
    wait_until(lambda: not is_running(int(Path("pid").read_text())), "the launcher's child to end")
    assert "chatter" in job.tracker.err.read_text()

    secret = Path("key").read_bytes().strip()
    assert bool(secret) != bool(security)
    for path in [job.tracker.out, job.tracker.err, *job.directory.rglob("*")]:
        assert not (secret and path.is_file() and secret[-32:] in path.read_bytes()), path


def test_a_launcher_does_not_outlive_a_killed_tracker(cluster):
    job = Job("job", 7, 20, 20, 20)
    cluster.submit(job, "--launch", "sleep 100 & echo ready $$ $! >&2; kill -s STOP $$")
    pids = job.tracker.wait_for_words(r"ready (\d+) (\d+)\n").groups()
    job.tracker.send_signal(signal.SIGKILL)
    wait_until(lambda: not any(map(is_running, pids)), "the launcher to end")


def test_the_ssh_example_keeps_the_key_out_of_arguments(cluster):
    """This ssh runs its command here with an empty environment, as a login would."""
    Path("ssh").write_text('#!/bin/sh\necho "$@" >>arguments\n[ "$4" != down ] || exit 255\n'
                           'exec env -i PATH="$PATH" sh -c "$5"\n')
    os.chmod("ssh", 0o755)
    job = Job("job", 7, 20, 20, 20)
    cluster.submit(job, "--launch", f'PATH=.:$PATH "{SOURCE_DIR}/jobs/ssh.sh" down up')
    job.finish()
    assert "agdmm-key" not in Path("arguments").read_text()
