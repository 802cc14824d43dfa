"""matmul on executors that fail, stall and lie."""

import ctypes
import struct
import threading
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from support import oracle
from support.package import agdmm

A, B = oracle.random_matrix(16, 50, 70, 1), oracle.random_matrix(16, 70, 260, 2)
PRODUCT = oracle.product(A, B, 16)
EXACT = {"scheme": "uncoded", "split": (2, 1, 2)}


def xxh3(data, seed):
    function = ctypes.CDLL("libxxhash.so.0").XXH3_64bits_withSeed
    function.restype = ctypes.c_uint64
    return function(bytes(data), ctypes.c_size_t(len(data)), ctypes.c_uint64(seed))


def falsified(result):
    """A wrong entry under a right checksum."""
    result[64] ^= 1
    result[16:24] = struct.pack("<Q", xxh3(result[24:], struct.unpack("<I", result[12:16])[0]))
    return result


class Scripted:
    """Gives the n-th task the n-th fate, and runs the rest at once."""

    def __init__(self, *fates):
        self.fates, self.futures, self.most_in_flight = list(fates), [], 0

    def submit(self, function, *arguments):
        future, fate = Future(), self.fates.pop(0) if self.fates else "run"
        self.futures.append(future)
        self.most_in_flight = max(self.most_in_flight, sum(not f.done() for f in self.futures))
        outcomes = {"run": lambda result: result, "lie": falsified, "cut": lambda r: r[:-1],
                    "none": lambda result: None}
        if fate in outcomes:
            future.set_result(outcomes[fate](function(*arguments)))
        elif fate == "raise":
            future.set_exception(OSError("the node is gone"))
        elif fate == "cancel":
            future.cancel()
        elif fate == "hang":
            future.set_running_or_notify_cancel()
        return future


def multiply(executor, **settings):
    assert_array_equal(agdmm.matmul(A, B, 16, executor=executor, **settings), PRODUCT)
    return executor


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
@pytest.mark.parametrize("workers", [1, 2, 5])
def test_the_standard_pools(pool, workers):
    with pool(workers) as executor:
        multiply(executor)
        multiply(executor, tolerate=2)
        multiply(executor, curve="hermitian", split=(3, 1, 3), shares=30, threads=2)


@pytest.mark.parametrize("q", [2, 3, 251])
def test_other_fields_and_shapes(q):
    a = oracle.random_matrix(q, 12, 9, 1).astype(int)
    with ThreadPoolExecutor(4) as executor:
        for left, right in (a, a.T), (a[0], a.T), (a.reshape(2, 6, 9), a.T), (a[:0], a.T):
            assert_array_equal(agdmm.matmul(left, right, q, executor=executor, tolerate=1),
                               left @ right % q)


def test_it_stops_once_the_product_is_determined_and_cancels_the_rest():
    executor = multiply(Scripted("wait", "run", "wait"), curve="rational", split=(2, 1, 2),
                        shares=12, in_flight=3)
    assert [future.cancelled() for future in executor.futures] == [True, False, True] + [False] * 3
    assert executor.most_in_flight == 3


def test_stalled_threads_are_not_waited_for():
    release = threading.Event()

    class Stalling(ThreadPoolExecutor):
        stalls = 2

        def submit(self, function, *arguments):
            self.stalls -= 1
            if self.stalls >= 0:
                return super().submit(release.wait)
            return super().submit(function, *arguments)

    with Stalling(4) as executor:
        try:
            multiply(executor, tolerate=2, retries=0, timeout=60)
        finally:
            release.set()


@pytest.mark.parametrize("fate", ["raise", "cancel", "lie", "cut", "none", "hang"])
def test_a_bad_task_is_replaced_even_without_spare_shares(fate):
    assert len(multiply(Scripted("run", fate), **EXACT).futures) == 5


def test_late_tasks_that_take_up_all_the_room_are_cancelled():
    executor = multiply(Scripted("run", "wait", "wait"), in_flight=2, **EXACT)
    assert executor.most_in_flight == 2


@pytest.mark.parametrize("seed", range(8))
def test_random_fates(seed):
    fates = np.random.default_rng(seed).choice(["run", "run", "raise", "lie", "cut", "wait"], 14)
    multiply(Scripted(*fates), curve="hermitian", split=(2, 1, 3), shares=30, in_flight=15)


@pytest.mark.parametrize("fate, words", [("raise", "the node is gone"), ("lie", "wrong result")])
def test_it_gives_up_with_the_cause(fate, words):
    executor = Scripted(*[fate] * 99)
    with pytest.raises(RuntimeError, match=words):
        multiply(executor, retries=2, **EXACT)
    assert len(executor.futures) == 12


def test_a_timeout_cancels_everything():
    executor = Scripted(*["wait"] * 99)
    with pytest.raises(TimeoutError):
        multiply(executor, timeout=0.3, workers=3, curve="hermitian", split=(2, 1, 2), shares=40)
    assert [future.cancelled() for future in executor.futures] == [True] * 6


def test_mistakes():
    with pytest.raises(ValueError, match='did you mean "tolerate"'):
        multiply(Scripted(), tolerat=1)
    with pytest.raises(TypeError, match="executor"):
        multiply(4)
    with pytest.raises(ValueError, match="not a share"):
        agdmm.multiply_share(b"nonsense")
