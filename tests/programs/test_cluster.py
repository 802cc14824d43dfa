"""Many workers on networks that fail, and the shipped scripts under real Slurm and Open MPI."""

import os
import shlex
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest

from support.cluster import (PATH, SANITIZED, Cable, Cluster, Job, Relay, as_host, free_port,
                             has_namespaces, is_running, lacks, need_programs, peak_bytes,
                             signal_all)
from support.jobs import wait_until
from support.programs import BIN_DIR, SOURCE_DIR, TIME_LIMIT, run

SLURM_SETTINGS = """\
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerNode=100
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000
PartitionName=all Nodes=localhost Default=YES
"""


@pytest.fixture
def cluster():
    with Cluster() as cluster:
        yield cluster


def lay_cables(cluster, count, port):
    """Gives the way into the tracker's namespace, and a cable to each host's."""
    head, _ = cluster.namespace("--net")
    return head, [Cable(cluster, head, index, port) for index in range(count)]


def survive_three_faults(cluster, links, listen, head=()):
    run("agdmm-job", "keygen", "key")
    hosts = [[cluster.worker(link.endpoint, "--key", "key", within=link.within) for _ in range(4)]
             for link in links]
    for worker in sum(hosts, []):
        worker.wait_for_words("waiting")
    killed, cut_off, frozen, healthy = hosts[0], hosts[1], hosts[2], sum(hosts[3:], [])

    job = Job("job", 251, 330, 200, 350)
    cluster.submit(job, "--key", "key", "--scheme", "polynomial", "--split", "11x1x11",
                   "--shares", 160, "--inject", "delay=0.4", listen=listen, within=head)
    job.wait_for(lambda: len(set(job.pids_with("begin"))) == 20, "all workers to multiply")
    signal_all(killed)
    signal_all(frozen, signal.SIGSTOP)
    links[1].cut()
    results = len(job.events("result"))
    job.wait_for(lambda: len(job.events("result")) >= results + 16, "the others to go on")

    # However long TCP takes to find the way again, the job must not end before.
    signal_all(healthy, signal.SIGSTOP)
    results = len(job.events("result"))
    links[1].restore()
    job.wait_for(lambda: {worker.pid for worker in cut_off} & set(job.pids_with("result", results)),
                 "a result from the host that was cut off")
    signal_all(healthy, signal.SIGCONT)

    assert job.finish()["verified"]
    assert {worker.pid for worker in killed} <= set(job.pids_with("leave"))


def test_twenty_workers_with_a_host_killed_one_cut_off_and_one_frozen(cluster):
    if not has_namespaces():
        port = free_port()
        survive_three_faults(cluster, [Relay(cluster, port) for _ in range(5)],
                             f"tcp://127.0.0.1:{port}")
        pytest.skip("passed on loopback only, because network namespaces are unavailable")
    head, cables = lay_cables(cluster, 5, 5555)
    survive_three_faults(cluster, cables, "tcp://*:5555", head)


def test_a_throttled_link_does_not_get_its_worker_evicted(cluster):
    """The result takes 12 s to arrive, which is longer than a worker may be silent."""
    job = Job("job", 251, 1200, 8, 1000)
    cluster.submit(job, "--insecure", "--scheme", "uncoded", "--split", "1x1x1", "--retries", 0)
    relay = Relay(cluster, int(job.endpoint().rpartition(":")[2]), bytes_per_second=100e3)
    cluster.worker(relay.endpoint, "--insecure")
    job.finish()
    assert len(job.events("join")) == 1 and not job.events("lost")


def test_256_workers_do_not_grow_the_tracker(cluster):
    """The shares come to 256 MiB. The operands are 16 MiB, and all credit together 64 MiB."""
    job = Job("job", 251, 128, 1 << 16, 128)
    cluster.submit(job, "--insecure", "--scheme", "uncoded", "--split", "16x1x16",
                   "--inject", "delay=1", "--retries", 100)
    endpoint = job.endpoint()
    job.tracker.send_signal(signal.SIGSTOP)
    workers = [cluster.worker(endpoint, "--insecure", "--once") for _ in range(256)]
    for worker in workers:
        worker.wait_for_words("waiting")
    job.tracker.send_signal(signal.SIGCONT)

    def freeze_those_that_joined():
        joined = set(job.pids_with("join"))
        signal_all([worker for worker in workers if worker.pid in joined], signal.SIGSTOP)
        return len(joined) == len(workers)

    job.wait_for(freeze_those_that_joined, "all workers to join")
    signal_all(workers, signal.SIGCONT)
    job.wait_for(lambda: len({event["share"] for event in job.events("begin")}) > 200, "shares")
    peak = peak_bytes(job.tracker)
    job.finish()
    assert 0 < peak < 128 << 20 or SANITIZED


def lose_two_launched_workers(cluster, launcher, env):
    """By default Open MPI 5 may bear one failure in four, but ends healthy workers after two."""
    job = Job("job", 16, 300, 100, 500)
    job.tracker = cluster.start([*launcher, *job.arguments, "--scheme", "polynomial",
                                 "--split", "3x1x4", "--shares", 16, "--inject", "delay=0.6",
                                 "--exchange", "peers"], env)
    job.wait_for(lambda: len(set(job.pids_with("begin"))) == 4, "four workers to multiply")
    pids = job.pids_with("join")
    for pid in pids:
        assert b"agdmm-key" not in Path(f"/proc/{pid}/cmdline").read_bytes()
    lost = {pids[0], pids[-1]}
    for pid in lost:
        os.kill(pid, signal.SIGKILL)

    job.tracker.finish()
    job.check()
    assert job.events("window") and not job.events("serve")
    assert lost == set(job.pids_with("leave")) and len(job.events("join")) == 4
    wait_until(lambda: not any(map(is_running, pids)), "the workers to end")
    return job


@pytest.fixture
def one_node(cluster):
    """A host of its own, named localhost. That name resolves only if the host has an interface
    beside loopback."""
    within, _ = cluster.namespace("--net", "--uts")
    cluster.shell("hostname localhost; ip link add eth0 type veth peer name eth1; "
                  "ip address add 10.77.0.1/24 dev eth0; ip link set eth0 up; ip link set eth1 up",
                  within)
    return within


@pytest.mark.skipif(os.geteuid() != 0, reason="Slurm's daemons need root")
def test_slurm_with_two_workers_killed(cluster, one_node):
    need_programs("munged", "slurmctld", "slurmd", "sbatch")

    # A socket's path must be short.
    home = Path(cluster.enter_context(tempfile.TemporaryDirectory(prefix="agdmm-", dir="/tmp")))
    env = {"SLURM_CONF": str(home / "slurm.conf")}
    (home / "slurm.conf").write_text(SLURM_SETTINGS.format(home=home))
    (home / "munge.key").write_bytes(os.urandom(128))
    (home / "munge.key").chmod(0o600)

    cluster.start([*one_node, "munged", "--foreground", "--force", f"--socket={home}/munge.socket",
                   f"--key-file={home}/munge.key", f"--pid-file={home}/munge.pid",
                   f"--seed-file={home}/munge.seed"])
    wait_until((home / "munge.socket").exists, "munged")
    cluster.start([*one_node, "slurmctld", "-D"], env).wait_for_words("Running as primary")
    cluster.start([*one_node, "slurmd", "-D", "-N", "localhost"], env)

    # sbatch --wait would poll only every few seconds.
    script = ('sbatch --nodes=1 --ntasks-per-node=4 --output=slurm.out "$@"; '
              'while squeue --noheader | grep -q .; do sleep 0.2; done; cat slurm.out >&2; '
              'scontrol show job 1 | tee job.txt | grep ExitCode=0:0')
    lose_two_launched_workers(
        cluster, [*one_node, "sh", "-ec", script, "sh", SOURCE_DIR / "jobs/slurm.sbatch"], env)
    assert "mem=4000M" in Path("job.txt").read_text()


def open_mpi_directory(major):
    """$AGDMM_TEST_MPI_PATH has the directories of the versions that are not on PATH."""
    for directory in f"{os.environ.get('AGDMM_TEST_MPI_PATH', '')}:{PATH}".split(":"):
        if mpirun := shutil.which("mpirun", path=directory):
            version = subprocess.run([mpirun, "--version"], capture_output=True, text=True,
                                     timeout=TIME_LIMIT).stdout
            if f"(Open MPI) {major}." in version:
                return directory
    lacks(f"Open MPI {major}")


def write_script(path, text):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(f"#!/bin/sh\n{text}\n")
    Path(path).chmod(0o755)


@pytest.mark.parametrize("major, hostfile_variable, ending", [
    (4, "OMPI_MCA_orte_default_hostfile", "kill -s KILL $$"),
    (4, "PRTE_MCA_prte_default_hostfile", "exit 1"),
    (5, "PRTE_MCA_prte_default_hostfile", "kill -s KILL $$"),
    (5, "OMPI_MCA_orte_default_hostfile", "exit 1")])
def test_open_mpi_on_two_hosts_with_two_workers_lost(cluster, major, hostfile_variable, ending):
    path = f"{Path.cwd()}/bin:{open_mpi_directory(major)}:{PATH}"
    head, (cable,) = lay_cables(cluster, 1, 0)
    hosts = ["127.0.0.1 localhost", "10.77.0.1 head", "10.77.0.2 node"]
    on_node = shlex.join(map(str, [*cable.within, *as_host("node", hosts)]))
    Path("hostfile").write_text("head slots=4\nnode slots=4\n")

    # Stand-ins: an ssh that reaches the other namespace, and a worker whose end mpirun sees.
    write_script("bin/ssh", f'until [ "$1" = node ]; do shift; done; shift; {on_node} sh -c "$*"')
    write_script("bin/agdmm-worker", f"setpriv --pdeathsig KILL {BIN_DIR}/agdmm-worker || {ending}")

    env = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "PATH": path,
           hostfile_variable: str(Path.cwd() / "hostfile")}
    job = lose_two_launched_workers(
        cluster, [*head, *as_host("head", hosts), SOURCE_DIR / "jobs/mpirun.sh", 4], env)
    joined = sorted(event["text"] for event in job.events("join"))
    assert joined == ["head", "head", "node", "node"]
