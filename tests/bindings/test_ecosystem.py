"""The package beside galois, Dask, mpi4py and Jupyter. `make check-ecosystem` runs this."""

import importlib
import os
import signal
import socket
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from support import oracle
from support.package import agdmm
from support.programs import TIME_LIMIT
from support.recipes import follow

A, B = oracle.random_matrix(16, 150, 70, 1), oracle.random_matrix(16, 70, 400, 2)


def require(module):
    return importlib.import_module(module) if os.environ.get("CI") else pytest.importorskip(module)


def galois_field(order, modulus=None):
    """Without the compilation of its arithmetic, which takes seconds for each field."""
    return require("galois").GF(order, irreducible_poly=modulus, compile="python-calculate")


@pytest.mark.parametrize("order, modulus", [
    (2, None), (251, None), (2**31 - 1, None), (256, None), (256, 0x11b), (9, None),
    (9, "x^2 + 1"), (2**16, None), (125, None)])
def test_galois_arrays_bring_their_field_and_keep_their_class(order, modulus):
    field = galois_field(order, modulus)
    for left, right in [((5, 9), (9, 4)), ((9,), (9, 4)), ((5, 9), (9,)), ((9,), (9,)),
                        ((2, 3, 4), (4, 2)), ((2, 1, 3, 4), (3, 4, 2))]:
        for dtype in field.dtypes[0], field.dtypes[-1]:
            a, b = field.Random(left, seed=1, dtype=dtype), field.Random(right, seed=2, dtype=dtype)
            product, expected = agdmm.matmul(a, b), a @ b
            assert (type(product), product.dtype, product.shape) == (field, dtype, expected.shape)
            assert_array_equal(np.asarray(product), np.asarray(expected))


def test_galois_arrays_mix_only_with_their_own_field():
    aes, conway = galois_field(256, 0x11b), galois_field(256)
    a = aes.Random((4, 4), seed=1)
    m = agdmm.Matrix(a)
    for product in (agdmm.matmul(a, np.asarray(a, np.uint64)), agdmm.matmul(a, a, 256),
                    agdmm.submit(a, a, workers=2).product):
        assert type(product) is aes and np.array_equal(product, a @ a)
    assert m @ a == a @ m == agdmm.matmul(a.tolist(), a.tolist(), field=aes) == agdmm.Matrix(a @ a)
    assert m * aes(7) == a * aes(7) and m * 7 == a * 7 and m**-1 == np.linalg.inv(a)
    assert agdmm.matmul(list(a), [list(row) for row in a], 256).tolist() == (a @ a).tolist()
    assert np.array_equal(agdmm.submit(list(a), a.tolist(), 256, transpose_a=True).product, a.T @ a)
    assert m != conway(a.tolist())

    for mistake in (lambda: agdmm.matmul(a, conway(a.tolist())), lambda: m * conway(7),
                    lambda: agdmm.matmul(a, a, 251), lambda: agdmm.matmul(a, a, modulus=0x11d),
                    lambda: agdmm.matmul(*[galois_field(2**20).Ones(2)] * 2)):
        with pytest.raises(ValueError, match="GF|2\\^20|1048576"):
            mistake()


def test_the_recipe_for_galois():
    require("galois")
    follow("galois")


def test_dask_with_a_worker_killed_and_one_stalled():
    distributed = require("distributed")
    with distributed.Client(n_workers=4, threads_per_worker=1, host="127.0.0.1",
                            dashboard_address=None) as client:
        stalled, killed, *_ = client.run(os.getpid).values()
        os.kill(stalled, signal.SIGSTOP)
        os.kill(killed, signal.SIGSTOP)

        # It dies while it holds tasks.
        killer = threading.Timer(0.5, os.kill, [killed, signal.SIGKILL])
        killer.start()
        try:
            for settings in {"scheme": "uncoded", "split": (4, 1, 2)}, {"tolerate": 2}:
                product = agdmm.matmul(A, B, 16, executor=client, timeout=TIME_LIMIT, **settings)
                assert_array_equal(product, oracle.product(A, B, 16))
        finally:
            killer.join()
            os.kill(stalled, signal.SIGCONT)


def test_the_recipes_for_dask():
    require("distributed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    assert follow("Dask", lambda code: code.replace("5555", str(port))) == "True peers\n"


def test_the_recipe_for_mpi(monkeypatch):
    require("mpi4py")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    for name, value in {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
                        "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,sm"}.items():
        monkeypatch.setenv(name, value)
    script = follow("MPI", lambda code: f"print({code!r})")
    Path("product.py").write_text(script)
    done = subprocess.run(["mpiexec", "-n", "5", sys.executable, "-m", "mpi4py.futures",
                           "product.py"], capture_output=True, text=True, timeout=TIME_LIMIT)
    assert (done.returncode, done.stdout) == (0, "True\n"), done.stderr


def test_progress_in_a_notebook():
    require("ipykernel")
    manager = require("jupyter_client").KernelManager(transport="ipc")
    manager.start_kernel()
    client, messages = manager.blocking_client(), []
    try:
        client.start_channels()
        client.wait_for_ready(TIME_LIMIT)
        reply = client.execute_interactive(
            "import agdmm; m = agdmm.Matrix.random(99, 99, 16)\n"
            "job = agdmm.submit(m, m, split=(2, 1, 2))",
            timeout=TIME_LIMIT, output_hook=messages.append)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)

    shown = [message["content"]["data"]["text/html"] for message in messages
             if message["msg_type"].endswith("display_data")]
    assert reply["content"]["status"] == "ok"
    assert any("4 of 4 results" in page for page in shown) and shown[-1].endswith("verified")
