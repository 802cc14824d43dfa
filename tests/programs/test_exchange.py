"""The exchange between peers, with real workers on loopback and in network namespaces."""

import json
import os
import random
import signal
import struct
from pathlib import Path

import numpy as np
import pytest

from support import oracle
from support.cluster import SANITIZED, Cluster, Job, Relay, free_port, peak_bytes, signal_all
from support.jobs import FOUR_OF_SIX, Product
from support.lan import build_lan
from support.programs import TIME_LIMIT, command, overridden, run, run_json

KEY = ["--key", "key"]
NINE_OF_SIXTEEN = ["--scheme", "polynomial", "--curve", "rational", "--split", "3x1x3",
                   "--shares", 16]
UNCODED = ["--scheme", "uncoded", "--split", "2x1x2"]


@pytest.fixture
def cluster():
    run("agdmm-job", "keygen", "key")
    with Cluster() as cluster:
        yield cluster


def start(cluster, job, count, *flags, worker_flags=(), within=()):
    """Starts a job whose workers are already waiting."""
    endpoint = f"tcp://127.0.0.1:{free_port()}"
    workers = [cluster.worker(endpoint, *KEY, "--once", *worker_flags, within=within)
               for _ in range(count)]
    for worker in workers:
        worker.wait_for_words("waiting")
    cluster.submit(job, *KEY, "--remote-workers", count,
                   *overridden(["--exchange", "peers"], flags), listen=endpoint, within=within)
    return workers


@pytest.mark.parametrize("seed, q, code", [
    (0, 2, "--scheme mixture --split 2x1x2 --shares 8"),
    (1, 3, "--scheme product --split 2x1x2 --shares 9"),
    (2, 16, "--scheme polynomial --curve hermitian --split 3x1x2"),
    (3, 25, "--scheme polydot --split 2x2x2 --finish threshold"),
    (4, 251, "--scheme matdot --split 1x3x1"),
    (5, 65521, "--scheme uncoded --split 2x3x2"),
    (6, 7, "--scheme replicated --split 1x1x1"),
    (7, 256, "--round 64x1024x128"),
    (8, 9, "--round 128x4096x64 --memory 40M"),
    (9, 2**31 - 1, ""),
])
def test_every_scheme_and_kind_of_field(cluster, seed, q, code):
    draw = random.Random(seed)
    most = 12 if q > 2**16 else 200
    job = Job("job", q, draw.randint(1, most), draw.randint(2048, 3000), draw.randint(1, most))
    workers = start(cluster, job, draw.randint(1, 5), *code.split())
    summary = job.finish()
    assert summary["exchange"] == "peers" and summary["peers"]["rounds_redone"] == 0
    assert all(event.get("peers") for event in job.events("assign"))
    for worker in workers:
        if worker.pid in job.pids_with("join"):
            worker.finish()


@pytest.mark.parametrize("shape", [(0, 5, 5), (5, 0, 5), (1, 1, 1)])
def test_the_least_products(cluster, shape):
    job = Job("job", 5, *shape)
    start(cluster, job, 2)
    assert job.finish()["exchange"] == ("peers" if all(shape) else "tracker")


def test_each_byte_crosses_the_link_once_at_two_bits_for_gf_3(cluster):
    job = Job("job", 3, 1200, 1600, 1200)
    port = free_port()
    relay = Relay(cluster, port)
    for worker in [cluster.worker(relay.endpoint, *KEY, "--once") for _ in range(12)]:
        worker.wait_for_words("waiting")
    cluster.submit(job, *KEY, "--remote-workers", 12, "--exchange", "peers", "--scheme", "mixture",
                   "--split", "3x1x3", listen=f"tcp://127.0.0.1:{port}")
    summary = job.finish()
    once = (job.a.size + job.b.size + job.expected.size) / 4

    # On a crowded host a few stripes may be sent again. Through the tracker it would be 2.5 times.
    assert once < len(relay.overheard) < 1.8 * once
    assert summary["bytes"]["between_workers"] > 2 * once


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
@pytest.mark.parametrize("role", ["stripe", "result"])
def test_a_holder_or_a_keeper_is_lost(cluster, role, number):
    job = Job("job", 16, 300, 2500, 600)
    workers = start(cluster, job, 4, *NINE_OF_SIXTEEN, "--inject", "delay=0.3")
    victim = job.wait_for(lambda: job.pids_with(role), f"a {role}")[0]
    signal_all([worker for worker in workers if worker.pid == victim], number)
    summary = job.finish()

    assert summary["exchange"] == "peers" and summary["peers"]["rounds_redone"] == 0
    missing = summary["workers"]["lost" if number == signal.SIGKILL else "stalled"]
    assert job.events(role)[0]["worker"] in missing
    assert job.events("withdraw") or role == "stripe"


def windows_back_slowly(cluster, job, count):
    """The tracker's link is slow, so the reduce stage lasts."""
    port = free_port()
    relay = Relay(cluster, port, bytes_per_second=400e3)
    workers = [cluster.worker(relay.endpoint, *KEY, "--once") for _ in range(count)]
    cluster.submit(job, *KEY, "--remote-workers", count, "--exchange", "peers", *FOUR_OF_SIX,
                   listen=f"tcp://127.0.0.1:{port}")
    job.wait_for(lambda: job.events("window"), "a window")
    return relay, workers


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_a_reducer_is_lost(cluster, number):
    job = Job("job", 251, 1000, 16, 1000)
    relay, workers = windows_back_slowly(cluster, job, 5)
    status = run_json("agdmm-job", "status", "latest", "--jobs-dir", job.directory / "jobs")
    signal_all([worker for worker in workers if worker.pid == job.pids_with("window")[0]], number)
    relay.rate = None
    summary = job.finish()
    assert summary["peers"]["rounds_redone"] == 0 and summary["results"]["rank"] == 4
    assert status["exchange"] == "peers" and status["peers"]["windows_received"] > 0


def test_a_killed_job_resumes_with_its_exchange(cluster):
    job = Job("job", 251, 1000, 16, 1000)
    relay, workers = windows_back_slowly(cluster, job, 3)
    job.tracker.kill()
    job.tracker.wait()
    relay.rate = None
    job.tracker = cluster.start(command("agdmm-job", "resume", "latest", "--jobs-dir",
                                        job.directory / "jobs", "--json"))
    assert job.finish()["exchange"] == "peers"


def flip_entry(message_type, offset, role=None):
    """Changes one bit in each message of a type that passes a relay in one piece."""
    def tamper(data):
        data = bytearray(data)
        start = data.find(b"AGDM\2\0" + struct.pack("<H", message_type))
        if 0 <= start < len(data) - offset and role in (None, data[start + 36]):
            data[start + offset] ^= 1
        return data
    return tamper


@pytest.mark.parametrize("tamper", [flip_entry(34, 56), flip_entry(33, 44, role=1),
                                    flip_entry(7, 56)], ids=["holder", "mapper", "reducer"])
def test_a_wrong_worker_costs_only_time(cluster, tamper):
    """The wrong worker is there first, and so has every role before the sound one comes."""
    job = Job("job", 16, 200, 300, 400)
    cluster.submit(job, "--insecure", "--remote-workers", 2, "--exchange", "peers", *FOUR_OF_SIX)
    relay = Relay(cluster, int(job.endpoint().rpartition(":")[2]))
    relay.tamper = tamper
    cluster.worker(relay.endpoint, "--insecure")
    job.wait_for(lambda: job.events("redo"), "the check to fail")
    cluster.start(command("agdmm-worker", "--connect", job.endpoint(), "--insecure"))
    summary = job.finish()
    assert summary["peers"]["rounds_redone"] == 1 and "failed its check" in summary["notes"][-1]


def test_local_workers_add_their_results_to_those_of_the_peers(cluster):
    job = Job("job", 27, 300, 200, 500)
    cluster.submit(job, *KEY, "--remote-workers", 2, "--exchange", "peers", *NINE_OF_SIXTEEN,
                   "--inject", "delay=0.5", workers=1)
    job.wait_for(lambda: job.events("result"), "a local result")
    for _ in range(2):
        cluster.worker(job.endpoint(), *KEY)
    assert job.finish()["exchange"] == "peers"
    assert {event.get("peers", False) for event in job.events("result")} == {True, False}


def test_local_workers_in_reserve_step_in_if_no_peer_comes(cluster):
    job = Job("job", 7, 30, 40, 50)
    cluster.submit(job, *KEY, "--remote-workers", 4, "--exchange", "peers", workers="auto")
    assert job.finish()["exchange"] == "tracker"


def test_a_job_without_remote_workers_keeps_its_shared_memory():
    summary = Product().submit("--workers", 2, "--exchange", "peers")
    assert summary["exchange"] == "tracker" and "share memory" in summary["notes"][0]


def test_a_worker_that_cannot_listen_is_served_with_a_note(cluster):
    job = Job("job", 9, 100, 100, 100)
    cluster.submit(job, *KEY, "--remote-workers", 64, "--exchange", "peers", *UNCODED)
    worker = cluster.worker(job.endpoint(), *KEY, within=["prlimit", "--nofile=100"])
    summary = job.finish()
    assert summary["workers"]["served"] == [0] and "cannot listen" in summary["notes"][-1]
    assert "open files" in worker.err.read_text()


@pytest.mark.parametrize("isolated", [1, 5])
def test_hosts_that_reach_only_the_tracker(cluster, isolated):
    head, *hosts = build_lan(cluster, 6)
    for index, host in enumerate(hosts[:isolated]):
        host.cut_off_from(hosts[index + 1:])
    endpoint = f"tcp://{head.address}:5555"
    for worker in [cluster.worker(endpoint, *KEY, within=host.within) for host in hosts]:
        worker.wait_for_words("waiting")

    job = Job("job", 16, 500, 1500, 640)
    cluster.submit(job, *KEY, "--remote-workers", 5, "--exchange", "peers", "--scheme", "uncoded",
                   "--split", "5x1x1", "--retries", 0, "--inject", "delay=0.5", listen=endpoint,
                   within=head.within)
    summary = job.finish()
    assert summary["workers"]["served"] and "served through the tracker" in summary["notes"][-1]
    assert not summary["workers"]["lost"]


def test_a_worker_listens_only_in_a_job_and_only_towards_its_tracker(cluster):
    head, host = build_lan(cluster, 2)
    endpoint = f"tcp://{head.address}:5555"
    worker = cluster.worker(endpoint, *KEY, within=host.within)

    def listening():
        rows = [line.split() for name in ("tcp", "tcp6")
                for line in Path(f"/proc/{host.holder.pid}/net/{name}").read_text().splitlines()]
        return [row[1].partition(":")[0] for row in rows if row[3] == "0A"]

    for exchange, addresses in [("peers", ["02014E0A"]), ("tracker", [])]:
        job = Job(exchange, 7, 20, 20, 20)
        cluster.submit(job, *KEY, "--exchange", exchange, "--inject", "delay=1000",
                       listen=endpoint, within=head.within)
        job.wait_for(lambda: job.events("begin"), "a product")
        assert listening() == addresses
        job.tracker.terminate()
        job.tracker.wait(TIME_LIMIT)
    assert worker.poll() is None


class LargeJob(Job):
    """GF(251), with a product that is checked on a few random vectors."""

    def __init__(self, rows, inner, cols):
        super().__init__("job", 251, 1, 1, 1)
        self.a, self.b = (oracle.random_matrix(251, *shape, seed).astype(np.uint8)
                          for seed, shape in enumerate([(rows, inner), (inner, cols)]))
        np.save(self.directory / "A.npy", self.a)
        np.save(self.directory / "B.npy", self.b)

    def check(self):
        vectors = oracle.random_matrix(251, self.b.shape[1], 6, 9).astype(float)
        assert np.array_equal(np.load(self.output) @ vectors % 251,
                              self.a @ (self.b @ vectors % 251) % 251)

    def peaks(self, processes):
        """The most memory that each held, until the tracker ends."""
        peaks = {}

        def ended():
            peaks.update({process: peak for process in processes if (peak := peak_bytes(process))})
            return self.tracker.poll() is not None

        self.wait_for(ended, "the end")
        return list(peaks.values())


@pytest.mark.parametrize("within", [[], ["prlimit", "--nofile=40"]], ids=["peers", "served"])
def test_the_tracker_streams_one_round_from_disk(cluster, within):
    job = LargeJob(6000, 700, 6000)
    cluster.submit(job, *KEY, "--remote-workers", 8, "--exchange", "peers", *FOUR_OF_SIX,
                   "--memory", "40M")
    for _ in range(3):
        cluster.worker(job.endpoint(), *KEY, within=within)
    assert job.peaks([job.tracker])[0] < 40 << 20 or SANITIZED
    summary = job.finish()
    assert summary["rounds"]["count"] == 1
    assert summary["exchange"] == ("tracker" if within else "peers")
    assert sorted(os.listdir(job.directory)) == ["A.npy", "B.npy", "C.npy", "jobs"]


@pytest.mark.parametrize("flags", [[], ["--memory", "40M"], ["--exchange", "tracker"]], ids=str)
def test_workers_with_little_memory_get_rounds(cluster, flags):
    job = LargeJob(6400, 400, 6400)
    workers = start(cluster, job, 3, *FOUR_OF_SIX, *flags, worker_flags=["--memory", "48M"])
    assert max(job.peaks(workers)) < 48 << 20 or SANITIZED
    summary = job.finish()
    assert summary["rounds"]["count"] > 1 and "planned again" in str(summary["notes"])
    assert len(summary["workers"]["members"]) == 3 and not summary["workers"]["lost"]


def test_256_workers_with_a_key_and_1024_open_files(cluster):
    if SANITIZED:
        pytest.skip("so many workers under the sanitizers take minutes")
    job = Job("job", 16, 1500, 1024, 2000)
    start(cluster, job, 256, "--scheme", "mixture", "--split", "15x1x15", "--inject", "delay=1",
          within=["prlimit", "--nofile=1024:"])
    summary = job.finish()
    assert summary["exchange"] == "peers" and not summary["workers"]["served"]
    assert len({event["worker"] for event in job.events("result")}) > 128


def test_auto_takes_the_exchange_where_the_model_finds_it_quicker():
    def exchange(size, *flags):
        return run_json("agdmm-job", "plan", "--field", 16, "--shape", f"{size}x{size}x{size}",
                        *flags)["exchange"]

    assert exchange(8192, "--remote-workers", 36, "--link", "100Mbit") == "peers"
    assert exchange(8192, "--remote-workers", 36, "--exchange", "tracker") == "tracker"
    assert exchange(8192, "--remote-workers", 36, "--checkpoint") == "tracker"
    assert exchange(8192, "--workers", 36) == "tracker"
    assert exchange(64, "--remote-workers", 36) == "tracker"
    Path("job.json").write_text(json.dumps({"exchange": "peers", "remote_workers": 2}))
    assert exchange(64, "job.json") == "peers"
    assert "none of auto, peers and tracker" in run(
        "agdmm-job", "plan", "job.json", "--exchange", "pears", status=2).stderr
