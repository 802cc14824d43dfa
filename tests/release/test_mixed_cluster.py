"""Trackers of one version with workers and keys of the other, on loopback."""

import pytest

from support.cluster import Cluster, Job
from support.jobs import FOUR_OF_SIX, Product
from versions import NEW, OLD, name_of

both_ways = pytest.mark.parametrize("tracker, worker", [(NEW, OLD), (OLD, NEW)], ids=name_of)


@pytest.fixture
def cluster():
    with Cluster() as cluster:
        yield cluster


def start_tracker(cluster, version, job, *flags):
    job.tracker = cluster.start([version.program("job"), "submit", *job.arguments, "--workers", 0,
                                 "--listen", "tcp://127.0.0.1:*", *flags])


def start_worker(cluster, version, job, *flags):
    return cluster.start([version.program("worker"), "--connect", job.endpoint(), "--threads", 1,
                          "--once", *flags])


def new_key(version, path="cluster.key"):
    version.run("job", "keygen", path)
    return ["--key", path]


@both_ways
@pytest.mark.parametrize("key_maker", [None, OLD, NEW], ids=["no key", "old key", "new key"])
@pytest.mark.parametrize("q", [2, 16, 27, 65521])
def test_a_remote_worker_serves(cluster, tracker, worker, key_maker, q):
    security = new_key(key_maker) if key_maker else ["--insecure"]
    job = Job("job", q, 70, 90, 260)
    start_tracker(cluster, tracker, job, *security, "--split", "2x1x2")
    start_worker(cluster, worker, job, *security).finish()
    assert job.finish()["results"]["rejected"] == 0


@both_ways
def test_shares_of_several_megabytes_travel(cluster, tracker, worker):
    job = Job("job", 65521, 8, 300000, 8)
    key = new_key(OLD)
    start_tracker(cluster, tracker, job, *key, "--scheme", "uncoded", "--split", "1x1x1")
    start_worker(cluster, worker, job, *key).finish()
    assert job.finish()["bytes"]["sent"] > 8 << 20


@both_ways
def test_a_worker_with_another_key_is_turned_away(cluster, tracker, worker):
    job = Job("job", 16, 70, 90, 260)
    key = new_key(tracker)
    start_tracker(cluster, tracker, job, *key)
    start_worker(cluster, worker, job, *new_key(worker, "other.key"), "--wait", 1).finish(status=1)
    assert not job.events("join")
    start_worker(cluster, worker, job, *key).finish()
    job.finish()


@both_ways
def test_a_launched_worker_finds_the_tracker_and_its_key(cluster, tracker, worker):
    job = Job("job", 16, 70, 90, 260)
    start_tracker(cluster, tracker, job, "--launch", f"'{worker.program('worker')}' --threads 1")
    assert job.finish()["results"]["rejected"] == 0


@both_ways
def test_local_workers_share_memory_with_the_tracker(tracker, worker):
    product = Product()
    summary = tracker.json("job", "submit", *product.flags, *FOUR_OF_SIX, "--workers", 2,
                           env={"AGDMM_WORKER": str(worker.program("worker"))})
    product.check()
    assert summary["results"]["rejected"] == 0


def test_released_workers_are_served_beside_peers(cluster):
    job = Job("job", 9, 200, 300, 400)
    key = new_key(OLD)
    start_tracker(cluster, NEW, job, *key, "--exchange", "peers", "--remote-workers", 3,
                  "--scheme", "uncoded", "--split", "3x1x3", "--inject", "delay=0.5")
    start_worker(cluster, OLD, job, *key)
    job.wait_for(lambda: job.events("result"), "a result of the released worker")
    for _ in range(2):
        start_worker(cluster, NEW, job, *key)
    summary = job.finish()
    assert summary["exchange"] == "peers" and summary["workers"]["served"] == [0]
    assert "protocol 1" in summary["notes"][-1]
