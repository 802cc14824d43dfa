"""Real jobs for tests: operands with a known product, and trackers that can be watched and hit."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np

from support import oracle
from support.programs import BUILD_DIR, TIME_LIMIT, command, run_json

PAPER_CODE = ["--scheme", "polynomial", "--curve", "hermitian", "--construction", "apery",
              "--split", "4x1x4", "--shares", 40]

# Any four of the six shares determine AB, and no three do.
FOUR_OF_SIX = ["--scheme", "polynomial", "--curve", "rational", "--split", "2x1x2", "--shares", 6]


def numbers(values):
    return ",".join(map(str, values))


def wait_until(condition, what):
    deadline = time.monotonic() + TIME_LIMIT
    while not (found := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.005)
    return found


def process_status(pid):
    """The state letter, parent, group and session of a process, or None if there is none."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[:4]
    except (OSError, IndexError):
        return None


def living_in_session(session):
    statuses = {int(pid): process_status(pid) for pid in os.listdir("/proc") if pid.isdigit()}
    return [pid for pid, status in statuses.items()
            if status and status[0] != "Z" and int(status[3]) == session]


def named_segments():
    """Every job, another test's too, has a name in /dev/shm for an instant."""
    return set(Path("/dev/shm").glob("agdmm*"))


def read_events(directory):
    logs = list(Path(directory).glob("*/events.jsonl"))
    lines = logs[0].read_text().split("\n")[:-1] if logs else []
    return [json.loads(line) for line in lines]


class Product:
    """A.npy and B.npy in a directory, and the product that C.npy must come to hold."""

    def __init__(self, q=16, shape=(70, 90, 260), seed=0, directory="."):
        rows, inner, cols = shape
        self.a = oracle.random_matrix(q, rows, inner, seed)
        self.b = oracle.random_matrix(q, inner, cols, seed + 1)
        self.expected = oracle.product(self.a, self.b, q)
        self.directory = Path(directory).resolve()
        self.output = self.directory / "C.npy"
        np.save(self.directory / "A.npy", self.a)
        np.save(self.directory / "B.npy", self.b)
        self.flags = ["-a", self.directory / "A.npy", "-b", self.directory / "B.npy",
                      "-o", self.output, "--field", q]

    def check(self):
        found = np.load(self.output)
        assert found.shape == self.expected.shape
        assert np.array_equal(found, self.expected)

    def submit(self, *flags, **options):
        """Runs a job that must succeed, checks its product and returns its summary."""
        self.output.unlink(missing_ok=True)
        summary = run_json("agdmm-job", "submit", *self.flags, *flags, **options)
        assert (summary["state"], summary["verified"]) == ("done", True)
        self.check()
        return summary


class Tracker:
    """agdmm-job in a session of its own. Leaving the `with` block ends all of that session."""

    def __init__(self, *arguments, pause_at=None, jobs_dir=None, program="agdmm-job", within=(),
                 **options):
        self.jobs_dir = Path(jobs_dir or os.environ["AGDMM_JOBS_DIR"])
        env = {**os.environ, "AGDMM_JOBS_DIR": str(self.jobs_dir)}
        if pause_at:
            env["PAUSE_AT"] = pause_at
            env["LD_PRELOAD"] = str(BUILD_DIR / "tests/support/.libs/pause_at.so")
            env["ASAN_OPTIONS"] = env.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
        words = [*map(str, within), *command(program, *arguments, "--json")]
        self.process = subprocess.Popen(words, env=env, stdout=subprocess.PIPE, text=True,
                                        stderr=subprocess.PIPE, start_new_session=True, **options)
        self.pid = self.process.pid
        self.stderr = None
        try:
            if pause_at:
                self.wait_for_pause()
        except BaseException:
            self.__exit__()
            raise

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for pid in living_in_session(self.pid):
            self.signal(signal.SIGKILL, pid)
        self.process.communicate()

    def signal(self, number, pid=None):
        try:
            os.kill(pid or self.pid, number)
        except ProcessLookupError:
            pass

    def wait_for_pause(self):
        """Until the tracker has stopped at the next line of `pause_at`."""
        wait_until(lambda: process_status(self.pid)[0] in "TZ", "the tracker's pause")
        assert process_status(self.pid)[0] == "T", self.process.communicate()

    def go_to_next_pause(self):
        self.signal(signal.SIGCONT)
        self.wait_for_pause()

    def events(self, kind):
        return [event for event in read_events(self.jobs_dir) if event.get("event") == kind]

    def wait_for(self, kind, count=1):
        wait_until(lambda: len(self.events(kind)) >= count, f"{count} of {kind}")
        return self.events(kind)

    def worker_pid(self, worker):
        return next(event["detail"]["pid"] for event in self.events("join")
                    if event["worker"] == worker)

    def worker_pids(self):
        return [pid for pid in living_in_session(self.pid) if pid != self.pid]

    def job_id(self):
        return next(self.jobs_dir.glob("*/events.jsonl")).parent.name

    def finish(self, status=0):
        """Waits for the end, sees that no process is left, and returns the summary."""
        stdout, self.stderr = self.process.communicate(timeout=TIME_LIMIT)
        assert status is None or self.process.returncode == status, self.stderr
        wait_until(lambda: not living_in_session(self.pid), "the workers to end")
        return json.loads(stdout) if stdout else None
