"""agdmm.submit."""

import io
import json
import os
import signal
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from support import oracle
from support.package import agdmm
from support.programs import run_json

A, B = oracle.random_matrix(16, 50, 70, 1), oracle.random_matrix(16, 70, 260, 2)
PRODUCT = oracle.product(A, B, 16)

pytestmark = pytest.mark.filterwarnings("error::agdmm.Note")


def job_directories():
    return list(Path(os.environ["AGDMM_JOBS_DIR"]).glob("*/"))


def children():
    return "".join(path.read_text() for path in Path("/proc/self/task").glob("*/children")).split()


def test_a_job_survives_faults_and_leaves_nothing(capfd, monkeypatch):
    monkeypatch.setenv("PATH", "")
    job = agdmm.submit(A, B, field=16, workers=8, tolerate=2, inject=["stall=1", "crash=2"])
    assert_array_equal(job.product, PRODUCT)
    assert job.product.dtype == A.dtype and job.summary["verified"]
    assert (job.summary["workers"]["planned"], job.summary["directory"]) == (8, None)
    assert (job_directories(), children(), capfd.readouterr()) == ([], [], ("", ""))


def test_a_directory_is_kept_if_asked():
    job = agdmm.submit(agdmm.Matrix(A, 16), B, keep=True, name="kept", split=(2, 1, 2), workers=2)
    assert job.product == agdmm.Matrix(PRODUCT, 16)
    status = run_json("agdmm-job", "status", job.summary["id"])
    assert (status["name"], status["code"]["split"]) == ("kept", [2, 1, 2])


def test_files_manifests_and_transposes():
    np.save("A.npy", A.T)
    np.save("B.npy", B)
    Path("job.json").write_text(json.dumps({"field": 16, "a": "A.npy", "b": "B.npy"}))
    common = {"transpose_a": True, "workers": 2}
    jobs = [agdmm.submit("A.npy", Path("B.npy"), "2^4", **common),
            agdmm.submit("A.npy", "B.npy", 16, output="C.npy", round=(32, 64, 128), **common),
            agdmm.submit(manifest="job.json", **common),
            agdmm.submit("A.npy", B, 16, **common),
            agdmm.submit(A.T.tolist(), B, 16, output=Path("D.npy"), **common)]
    for product in [job.product for job in jobs] + [np.load("C.npy"), np.load("D.npy")]:
        assert_array_equal(product, PRODUCT)
    assert jobs[1].summary["rounds"]["count"] > 1 and job_directories() == []


def test_a_list_keeps_its_field_when_it_is_transposed():
    stack = [agdmm.Matrix([[0x80]], 256, 0x11b)]
    assert agdmm.matmul(stack, [[2]], 256) == 0x1b
    with pytest.raises(ValueError, match="was asked for"):
        agdmm.submit(stack, [[2]], 16, transpose_a=True)


def test_an_output_that_was_replaced_is_not_taken_for_the_product():
    np.save("A.npy", A)
    first, second = (agdmm.submit("A.npy", "A.npy", 16, output="C.npy", workers=1, **{side: True})
                     for side in ("transpose_a", "transpose_b"))
    assert second.product.shape == (50, 50)
    with pytest.raises(RuntimeError, match="has changed"):
        first.product


def test_a_file_in_a_prime_field_and_its_note():
    np.save("A.npy", A)
    with pytest.warns(agdmm.Note, match="reduced"):
        job = agdmm.submit("A.npy", "A.npy", 7, transpose_b=True, workers=1, output="C.npy")
    assert_array_equal(job.product, oracle.product(A, A.T, 7))


@pytest.mark.filterwarnings("ignore::agdmm.Note")
def test_remote_workers_with_the_exchange():
    worker = agdmm.program("agdmm-worker")
    job = agdmm.submit(A, B, 16, workers=0, remote_workers=3, listen="tcp://127.0.0.1:*",
                       exchange="peers", launch=f"{worker} & {worker} & {worker}; wait", timeout=60)
    assert_array_equal(job.product, PRODUCT)
    assert job.summary["exchange"] == "peers"


def test_progress_in_a_terminal(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    agdmm.submit(A, B, 16, workers=2, progress=False)
    assert sys.stderr.getvalue() == ""
    agdmm.submit(A, B, 16, workers=2, split=(2, 1, 2))
    assert "4 of 4 results" in sys.stderr.getvalue() and sys.stderr.getvalue().endswith("\r\x1b[K")


def test_progress_goes_to_a_function_on_the_calling_thread():
    heard = []
    agdmm.submit(A, B, 16, workers=2, split=(2, 1, 2),
                 progress=lambda *state: heard.append((threading.current_thread(), *state)))
    assert (threading.current_thread(), "map", 4, 4) in heard


def test_ctrl_c_ends_the_job_and_its_workers():
    def interrupt(phase, results, needed):
        if phase == "map":
            while not children():
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        agdmm.submit(A, B, 16, workers=2, inject="delay=product:600", progress=interrupt)
    for thread in threading.enumerate()[1:]:
        thread.join()
    assert len(job_directories()) == 1
    assert (run_json("agdmm-job", "list")[0]["state"], children()) == ("killed", [])


@pytest.mark.parametrize("changes, error, words", [
    ({"worker": 2}, ValueError, "workers"), ({"workers": 2.5}, ValueError, "2.5"),
    ({"a": A[np.newaxis]}, ValueError, "stack"), ({"b": None}, TypeError, "both"),
    ({"b": A}, ValueError, "50 x 70"), ({"transpose_a": "false"}, TypeError, "True or False"),
    ({"scheme": "uncoded", "inject": "drop=0", "retries": 0}, RuntimeError, "share")])
def test_failures(changes, error, words):
    with pytest.raises(error, match=words):
        agdmm.submit(**{"a": A, "b": B, "field": 16, "workers": 2, **changes})
