"""A coded product whose shares are the tasks of somebody else's executor."""

from __future__ import annotations

import collections
import functools
import math
import queue
import statistics
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from ctypes import c_char, c_char_p, c_size_t
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._library import Handle, check, encoded, lib, thread_count, unsigned
from ._packed import Packed, make
from ._waiting import TICK_SECONDS, call

USUAL_WORKERS = 8
LATE_FACTOR = 4  # times the median of the finished tasks
LEAST_LATE_SECONDS = 1
LONG_BYTES = 1 << 20

Submit = Callable[..., "Future[bytearray]"]


def multiply_share(share: bytes | bytearray | memoryview, threads: int = 1) -> bytearray:
    """The task that matmul gives to an executor: from a share's bytes to those of its result."""
    data, size = np.frombuffer(share, np.uint8), c_size_t()
    check(lib.agdmm_share_result_size(data.ctypes, data.size, size))
    result = bytearray(size.value)
    check(lib.agdmm_share_multiply(data.ctypes, data.size, thread_count(threads),
                                   np.frombuffer(result, np.uint8).ctypes, size))
    return result


def setting_text(value: object) -> object:
    """A value as a flag takes it."""
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    return "x".join(map(str, value)) if isinstance(value, (tuple, list)) else value


class Coder(Handle):
    free = lib.agdmm_coder_free

    def __init__(self, a: Packed, b: Packed, settings: dict[str, Any]) -> None:
        super().__init__()
        self.operands = a, b
        words = [encoded(word) for name, value in settings.items() if value is not None
                 for word in (name, setting_text(value))]
        call(a.is_large(), lib.agdmm_coder_new, a, b, (c_char_p * (len(words) + 1))(*words), self)

    def share(self, index: int) -> bytearray:
        size = lib.agdmm_coder_share_size(self)
        share = bytearray(size)
        call(size >= LONG_BYTES, lib.agdmm_coder_encode, self, index,
             (c_char * size).from_buffer(share), size)
        return share

    def add(self, result: Any) -> None:
        data = np.frombuffer(result, np.uint8)
        check(lib.agdmm_coder_add(self, data.ctypes, data.size))

    def has_result(self, index: int) -> bool:
        return bool(lib.agdmm_coder_has_result(self, index))

    def decode(self) -> Packed:
        a, b = self.operands
        return make(a.field, (a.shape[0], b.shape[1]), True, lib.agdmm_coder_decode, self, 0)


@dataclass
class Task:
    share: int
    began: float
    is_late: bool = False


class Dispatcher:
    """Keeps the executor supplied with shares, and issues again those that are lost or late."""

    def __init__(self, coder: Coder, submit: Submit, threads: int, in_flight: int,
                 retries: int) -> None:
        self.coder, self.submit = coder, submit
        self.threads, self.in_flight = threads, in_flight
        self.waiting = collections.deque(range(lib.agdmm_coder_shares(coder)))
        self.retries_left = [retries] * len(self.waiting)
        self.running: dict[Future[bytearray], Task] = {}
        self.finished: queue.SimpleQueue[Future[bytearray]] = queue.SimpleQueue()
        self.durations: list[float] = []
        self.last_failure: BaseException | None = None

    def run(self, deadline: float) -> Packed:
        try:
            while time.monotonic() < deadline:
                if self.finished.empty() and self.waiting and len(self.running) < self.in_flight:
                    self.issue(self.waiting.popleft())
                elif product := self.await_result():
                    return product
            raise TimeoutError("the product was not determined within the timeout")
        finally:
            for future in self.running:
                future.cancel()

    def issue(self, share: int) -> None:
        if self.coder.has_result(share):
            return
        future = self.submit(multiply_share, self.coder.share(share), self.threads)
        self.running[future] = Task(share, time.monotonic())
        future.add_done_callback(self.finished.put)

    def await_result(self) -> Packed | None:
        if not self.running and not self.waiting:
            raise RuntimeError("too many shares failed, even when issued again; the last failure "
                               f"was: {self.last_failure!r}") from self.last_failure
        try:
            future = self.finished.get(timeout=TICK_SECONDS)
        except queue.Empty:
            self.replace_late_tasks()
            return None
        if task := self.running.pop(future, None):
            self.take_result(task, future)
        return self.try_to_decode() if lib.agdmm_coder_determined(self.coder) else None

    def take_result(self, task: Task, future: Future[bytearray]) -> None:
        try:
            failure = future.exception()
            if not failure:
                self.coder.add(future.result())
        except (CancelledError, TypeError, ValueError) as error:
            failure = error
        self.last_failure = failure or self.last_failure
        if self.coder.has_result(task.share):
            self.durations.append(time.monotonic() - task.began)
        elif not task.is_late:
            self.retry(task.share)

    def try_to_decode(self) -> Packed | None:
        held = list(filter(self.coder.has_result, range(len(self.retries_left))))
        try:
            return self.coder.decode()
        except RuntimeError as failure:
            wrong = [share for share in held if not self.coder.has_result(share)]
            if not wrong:
                raise
            self.last_failure = failure
        for share in wrong:
            self.retry(share)
        return None

    def retry(self, share: int) -> None:
        if self.retries_left[share] > 0 and share not in self.waiting:
            self.retries_left[share] -= 1
            self.waiting.append(share)

    def replace_late_tasks(self) -> None:
        if not self.durations:
            return
        patience = max(LEAST_LATE_SECONDS, LATE_FACTOR * statistics.median(self.durations))
        for task in self.running.values():
            if not task.is_late and time.monotonic() - task.began > patience:
                task.is_late = True
                self.retry(task.share)

        # Late tasks run on, unless they have taken up all the room.
        if len(self.running) >= self.in_flight and all(t.is_late for t in self.running.values()):
            for future, task in list(self.running.items()):
                if task.share in self.waiting and future.cancel():
                    del self.running[future]


def submit_to_dask(executor: Any, *task: Any) -> Any:
    """Dask advises to scatter a large argument, but a stalled worker would make that wait."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph|Large object of size")
        return executor.submit(*task)


def count_workers(executor: Any) -> int:
    """How many tasks it runs at once, as far as Dask, mpi4py and the standard pools tell."""
    if hasattr(executor, "nthreads"):
        return sum(executor.nthreads().values()) or USUAL_WORKERS
    counts = (getattr(executor, name, None) for name in ("num_workers", "_max_workers"))
    return next((count for count in counts if isinstance(count, int) and count > 0), USUAL_WORKERS)


def multiply_on(executor: Any, a: Packed, b: Packed, threads: int | None = None,
                workers: int | None = None, in_flight: int | None = None, retries: int = 3,
                timeout: float | None = None, **code: Any) -> Packed:
    """The verified product, as soon as the results determine it."""
    deadline = time.monotonic() + float(timeout or math.inf)
    if not hasattr(executor, "submit"):
        raise TypeError(f"{executor!r} is neither a concurrent.futures executor nor a Dask client")
    if in_flight is not None and unsigned("in_flight", in_flight) == 0:
        raise ValueError("in_flight must be at least 1")

    workers = workers or count_workers(executor)
    coder = Coder(a, b, {"workers": workers, **code})
    spare = code.get("tolerate")
    in_flight = in_flight or workers + max(workers, spare if isinstance(spare, int) else 0)
    submit = (functools.partial(submit_to_dask, executor.get_executor(pure=False))
              if hasattr(executor, "get_executor") else executor.submit)
    return Dispatcher(coder, submit, 1 if threads is None else thread_count(threads), in_flight,
                      unsigned("retries", retries)).run(deadline)
