"""Which address a tracker listens on and advertises, between two hosts made of namespaces."""

import pytest

from support.cluster import Cable, Cluster, Job, as_host

IPV4, IPV6 = "10.77.0.1", "fd77::1"
LOCALHOST = "127.0.0.1 localhost"
AS_ON_DEBIAN = "127.0.1.1 head"


class Hosts:
    """`head` and `node`, on one cable."""

    def __init__(self, cluster):
        self.cluster = cluster
        self.head, _ = cluster.namespace("--net")
        self.cable = Cable(cluster, self.head, 0, 5555)
        cluster.shell(f"ip address add {IPV6}/64 dev host0 nodad", self.head)
        cluster.shell("ip address add fd77::2/64 dev eth0 nodad", self.cable.within)

    def drop_ipv4(self):
        self.cluster.shell("ip -4 address flush dev host0", self.head)
        self.cluster.shell("ip -4 address flush dev eth0", self.cable.within)

    def submit(self, listen, names):
        job = Job("job", 7, 20, 30, 40)
        self.cluster.submit(job, "--insecure", listen=f"tcp://{listen}:5555",
                            within=[*self.head, *as_host("head", [LOCALHOST, *names])])
        return job

    def serve(self, job, endpoint, names):
        self.cluster.worker(endpoint, "--insecure", "--wait", 30, "--once",
                            within=[*self.cable.within, *as_host("node", [LOCALHOST, *names])]
                            ).finish()
        job.finish()


@pytest.fixture
def hosts():
    with Cluster() as cluster:
        yield Hosts(cluster)


@pytest.mark.parametrize("listen, names, advertised", [
    ("*", [f"{IPV4} head"], "head"),
    ("*", [AS_ON_DEBIAN], IPV4),
    ("*", [AS_ON_DEBIAN, f"{IPV4} head"], IPV4),
    ("*", [], IPV4),
    ("head", [AS_ON_DEBIAN], IPV4),
    ("head", [f"{IPV6} head", f"{IPV4} head"], IPV4),
    ("host0", [AS_ON_DEBIAN], IPV4)])
def test_another_host_reaches_what_is_advertised(hosts, listen, names, advertised):
    job = hosts.submit(listen, names)
    assert job.endpoint() == f"tcp://{advertised}:5555"
    hosts.serve(job, job.endpoint(), [f"{IPV4} head"])


@pytest.mark.parametrize("listen, names, advertised", [
    ("*", [f"{IPV6} head"], "head"),
    ("*", [AS_ON_DEBIAN], f"[{IPV6}]"),
    ("head", [f"{IPV6} head"], f"[{IPV6}]"),
    ("host0", [], f"[{IPV6}]")])
def test_names_work_on_a_network_without_ipv4(hosts, listen, names, advertised):
    hosts.drop_ipv4()
    job = hosts.submit(listen, names)
    assert job.endpoint() == f"tcp://{advertised}:5555"
    hosts.serve(job, "tcp://head:5555", [f"{IPV4} head", f"{IPV6} head"])


def test_a_name_with_both_kinds_of_address_reaches_a_tracker_on_ipv4(hosts):
    hosts.serve(hosts.submit(IPV4, []), "tcp://head:5555", [f"{IPV6} head", f"{IPV4} head"])


def test_localhost_stays_closed_to_other_hosts(hosts):
    assert hosts.submit("localhost", []).endpoint() == "tcp://127.0.0.1:5555"


def test_another_name_for_loopback_is_refused(hosts):
    tracker = hosts.submit("other", ["127.0.0.5 other"]).tracker
    tracker.finish(status=2)
    assert "other resolves to the loopback address 127.0.0.5" in tracker.err.read_text()
