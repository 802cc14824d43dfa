"""Hosts in network namespaces, each on a cable of its own to one router."""

from pathlib import Path


class Host:
    def __init__(self, cluster, router, index):
        self.cluster, self.router, self.port = cluster, router, f"port{index}"
        self.address, gateway = f"10.78.{index}.2", f"10.78.{index}.1"
        self.within, self.holder = cluster.namespace("--net", within=router)
        cluster.shell(f"ip link add {self.port} type veth peer name eth0 netns {self.holder.pid}; "
                      f"ip address add {gateway}/24 dev {self.port}; ip link set {self.port} up",
                      router)
        cluster.shell(f"ip address add {self.address}/24 dev eth0; ip link set eth0 up; "
                      f"ip route add default via {gateway}", self.within)

    def throttle(self, rate):
        """Both directions, to a rate such as "100mbit"."""
        bucket = f"root tbf rate {rate} burst 64kb latency 50ms"
        self.cluster.shell(f"tc qdisc replace dev eth0 {bucket}", self.within)
        self.cluster.shell(f"tc qdisc replace dev {self.port} {bucket}", self.router)

    def cut_off_from(self, others):
        """The router silently drops all that passes between them."""
        self.cluster.shell("; ".join(
            f"ip rule add from {a.address} to {b.address} blackhole"
            for other in others for a, b in [(self, other), (other, self)]), self.router)

    def bytes_moved(self):
        """Sent and received, by the kernel's counters."""
        lines = Path(f"/proc/{self.holder.pid}/net/dev").read_text().splitlines()
        counters = next(line for line in lines if "eth0:" in line).partition(":")[2].split()
        return int(counters[8]), int(counters[0])


def build_lan(cluster, count):
    """A router, not a bridge: all namespaces share one table of neighbours, which is small."""
    router, _ = cluster.namespace("--net")
    cluster.shell("echo 1 >/proc/sys/net/ipv4/ip_forward", router)
    return [Host(cluster, router, index) for index in range(count)]
