"""Trackers and remote workers as processes, and networks for them that a test can break."""

import contextlib
import functools
import json
import os
import re
import select
import shutil
import signal
import socket
import subprocess
import threading
import time
from pathlib import Path

import pytest

from support.jobs import Product, process_status, read_events, wait_until
from support.programs import BIN_DIR, TIME_LIMIT, command

PATH = f"{BIN_DIR}:{os.environ['PATH']}:/usr/sbin:/sbin"
SANITIZED = "sanitize" in os.environ.get("CC", "") + os.environ.get("CFLAGS", "")
AS_ROOT = ["--user", "--map-root-user"] if os.geteuid() != 0 else []


def lacks(what):
    """Skips the test. CI installs all that the tests need, so there it fails."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"not installed: {what}")


def need_programs(*programs):
    if missing := [program for program in programs if not shutil.which(program, path=PATH)]:
        lacks(", ".join(missing))


@functools.cache
def has_namespaces():
    """Whether this host lets a test make hosts of its own, with mounts and virtual cables."""
    need_programs("unshare", "nsenter", "ip")
    script = "mount -t tmpfs none /tmp && ip link add eth0 type veth peer name eth1"
    probe = subprocess.run(["unshare", *AS_ROOT, "--net", "--uts", "--mount", "sh", "-c", script],
                           capture_output=True, timeout=TIME_LIMIT, env={"PATH": PATH})
    return probe.returncode == 0


def as_host(name, hosts):
    """The command that runs a program with this host name, and these lines as /etc/hosts."""
    Path(f"{name}.hosts").write_text("".join(f"{line}\n" for line in hosts))
    Path("nsswitch.conf").write_text("passwd: files\ngroup: files\nhosts: files\n")
    script = (f"hostname {name}; mount --bind {Path.cwd()}/{name}.hosts /etc/hosts; "
              f'mount --bind {Path.cwd()}/nsswitch.conf /etc/nsswitch.conf; exec "$@"')
    return ["unshare", "--uts", "--mount", "sh", "-ec", script, "sh"]


def is_running(pid):
    status = process_status(pid)
    return status is not None and status[0] != "Z"


def peak_bytes(process):
    """0 once it has ended."""
    try:
        lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
    except OSError:
        return 0
    return next((1024 * int(line.split()[1]) for line in lines if line.startswith("VmHWM")), 0)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Process(subprocess.Popen):
    """A process whose output goes to files in the current directory."""

    def __init__(self, name, arguments, env=None):
        self.out, self.err = Path(f"{name}.out"), Path(f"{name}.err")
        with self.out.open("w") as out, self.err.open("w") as err:
            super().__init__(list(map(str, arguments)), stdin=subprocess.DEVNULL, stdout=out,
                             stderr=err, env={**os.environ, "PATH": PATH, **(env or {})})

    def wait_for_words(self, pattern):
        def found():
            running = self.poll() is None
            match = re.search(pattern, self.err.read_text())
            assert match or running, self.err.read_text()
            return match
        return wait_until(found, pattern)

    def finish(self, status=0):
        assert self.wait(TIME_LIMIT) == status, self.err.read_text()


class Job(Product):
    """A product in a new directory, with the tracker that computes it and its log."""

    def __init__(self, name, q, rows, inner, cols):
        os.mkdir(name)
        super().__init__(q, (rows, inner, cols), directory=name)
        self.arguments = [*self.flags, "--jobs-dir", self.directory / "jobs",
                          "--timeout", TIME_LIMIT, "--json"]
        self.tracker = None

    def endpoint(self):
        return self.tracker.wait_for_words(r"--connect (\S+) ")[1]

    def events(self, kind):
        return [event for event in read_events(self.directory / "jobs")
                if event.get("event") == kind]

    def pids_with(self, kind, skip=0):
        """The process of each such event's worker."""
        events = self.events(kind)[skip:]
        pids = {event["worker"]: event["detail"]["pid"] for event in self.events("join")}
        return [pids[event["worker"]] for event in events]

    def wait_for(self, condition, what):
        def holds():
            running = self.tracker.poll() is None
            value = condition()
            assert value or running, f"ended before {what}: {self.tracker.err.read_text()}"
            return value
        return wait_until(holds, what)

    def finish(self):
        self.tracker.finish()
        self.check()
        return json.loads(self.tracker.out.read_text())


class Cluster(contextlib.ExitStack):
    """Starts processes, and in the end kills those that are left."""

    def __init__(self, lifetime=3 * TIME_LIMIT):
        super().__init__()
        self.started, self.lifetime = 0, lifetime

    def start(self, arguments, env=None):
        self.started += 1
        process = Process(f"process-{self.started}", arguments, env)
        self.callback(process.wait)
        self.callback(process.kill)
        return process

    def submit(self, job, *options, listen="tcp://127.0.0.1:*", workers=0, within=()):
        job.tracker = self.start([*within, *command(
            "agdmm-job", "submit", *job.arguments, "--listen", listen, "--workers", workers,
            *options)])

    def worker(self, endpoint, *options, within=(), env=None):
        return self.start([*within, *command("agdmm-worker", "--connect", endpoint, "--threads", 1,
                                             *options)], env)

    def namespace(self, *flags, within=()):
        """Makes namespaces, and gives the command that runs a program in them and their holder."""
        if not has_namespaces():
            pytest.skip("namespaces are unavailable")
        user = [] if within else AS_ROOT
        holder = self.start([*within, "unshare", *user, *flags, "sh", "-c",
                             f"ip link set lo up && echo up >&2 && exec sleep {self.lifetime}"])
        holder.wait_for_words(r"(?m)^up$")
        user = ["--user", "--preserve-credentials"] if os.geteuid() != 0 else []
        return ["nsenter", "--target", holder.pid, *user, *flags, f"--wd={Path.cwd()}"], holder

    def shell(self, script, within):
        self.start([*within, "sh", "-ec", script]).finish()


class Relay:
    """A link to a port on loopback that can be slow, silent, broken or faulty, and is overheard."""

    within = ()

    def __init__(self, cluster, port, bytes_per_second=None):
        self.port, self.rate = port, bytes_per_second
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.endpoint = f"tcp://127.0.0.1:{self.listener.getsockname()[1]}"
        self.overheard = bytearray()
        self.silent = self.breaking = self.closing = False
        self.tamper = bytes
        self.other_end = {}
        self.thread = threading.Thread(target=self.run)
        self.thread.start()
        cluster.callback(self.close)

    def cut(self):
        self.silent = True

    def restore(self):
        self.silent = False

    def close(self):
        self.closing = True
        self.thread.join()
        self.listener.close()

    def accept(self):
        near = self.listener.accept()[0]
        try:
            far = socket.create_connection(("127.0.0.1", self.port), TIME_LIMIT)
            self.other_end.update({near: far, far: near})
        except OSError:
            near.close()

    def drop(self, end):
        other = self.other_end.pop(end)
        del self.other_end[other]
        end.close()
        other.close()

    def forward(self, end):
        try:
            data = end.recv(8192)
            self.other_end[end].sendall(self.tamper(data))
        except OSError:
            data = b""
        if not data:
            self.drop(end)
        self.overheard += data
        time.sleep(len(data) / self.rate if self.rate else 0)

    def run(self):
        while not self.closing or self.other_end:
            while (self.breaking or self.closing) and self.other_end:
                self.drop(next(iter(self.other_end)))
            self.breaking = False
            ends = [] if self.silent else [self.listener, *self.other_end]
            for end in select.select(ends, [], [], 0.02)[0]:
                if end is self.listener:
                    self.accept()
                elif end in self.other_end:
                    self.forward(end)


class Cable:
    """A pair of virtual interfaces from the tracker's namespace to a new one."""

    def __init__(self, cluster, head, index, port):
        self.cluster, self.head, self.name = cluster, head, f"host{index}"
        self.endpoint = f"tcp://10.77.{index}.1:{port}"
        self.within, holder = cluster.namespace("--net", within=head)
        cluster.shell(f"ip link add {self.name} type veth peer name eth0 netns {holder.pid}; "
                      f"ip address add 10.77.{index}.1/24 dev {self.name}", head)
        cluster.shell(f"ip address add 10.77.{index}.2/24 dev eth0; ip link set eth0 up",
                      self.within)
        self.restore()

    def cut(self):
        self.cluster.shell(f"ip link set {self.name} down", self.head)

    def restore(self):
        self.cluster.shell(f"ip link set {self.name} up", self.head)


def signal_all(processes, number=signal.SIGKILL):
    for process in processes:
        process.send_signal(number)
