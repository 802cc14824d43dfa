"""Programs that were built for the release's library, and the shares that it makes."""

import ctypes
import json
import os
import re
import subprocess
from ctypes import byref, c_char_p, c_size_t, c_uint64, c_void_p
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from support import oracle
from support.programs import SOURCE_DIR, run
from versions import NEW, OLD, PREFIX, assert_keeps_keys, name_of

EXAMPLES = PREFIX / "share/doc/agdmm/examples"
CODES = {
    16: "curve hermitian construction apery split 4x1x4 shares 40",
    2: "scheme product split 2x1x2 tolerate 1",
    9: "scheme matdot curve rational split 1x3x1 shares 7",
    65521: "scheme polydot curve rational split 2x2x2 shares 12",
}


def output_of(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def exported(version):
    return set(re.findall(r" T (\w+)", output_of("nm", "-D", "--defined-only", version.library)))


def test_every_symbol_is_still_exported():
    assert "agdmm_version" in exported(OLD)
    assert exported(OLD) - exported(NEW) == set()


def test_every_declaration_agrees_with_the_new_header():
    header = (PREFIX / "include/agdmm.h").read_text()
    functions = re.findall(r"(?m)^AGDMM_API [^;]*;", header)
    constants = re.findall(r"(AGDMM_\w+) = (\d+)", header)
    assert len(functions) == len(exported(OLD)) and constants
    Path("both.c").write_text("\n".join([
        "#include <agdmm.h>", *functions, *re.findall(r"(?m)^typedef [^{;]*;", header),
        *(f'_Static_assert({name} == {value}, "");' for name, value in constants)]))
    output_of("cc", "-std=c11", "-fsyntax-only", f"-I{SOURCE_DIR}/include", "both.c")


def run_example(name, *arguments, version=NEW):
    """Builds an example against the release, and runs it on a version's library."""
    program = Path(name).resolve()
    output_of("cc", "-o", program, EXAMPLES / f"{name}.c", f"-I{PREFIX}/include", OLD.library)
    env = {"LD_LIBRARY_PATH": str(version.library.parent),
           "AGDMM_WORKER": str(version.program("worker"))}
    assert str(version.library) in output_of("ldd", program, env={**os.environ, **env})
    return run(program, *arguments, env=env)


def test_the_example_multiply_mixes_the_columns_of_aes():
    assert run_example("multiply").stdout.split() == "04 e0 66 cb 81 19 e5 9a".split()


def test_the_example_files():
    g = oracle.random_matrix(9, 20, 70, seed=1)
    np.save("g.npy", g)
    run_example("files", 9, "g.npy", "gram.npy")
    assert_array_equal(np.load("gram.npy"), oracle.product(g, g.T, 9))


def test_the_example_job():
    old = run_example("job", version=OLD)
    new = run_example("job", "output", "c.npy")
    assert "decode: " in new.stderr
    assert json.loads(old.stdout).keys() <= json.loads(new.stdout).keys()
    assert_keeps_keys(*(json.loads(each.stdout)["results"] for each in (old, new)))

    for seed, rows, cols in (1, 1000, 800), (2, 800, 1200):
        OLD.run("matrix", "random", "--field", 16, "--rows", rows, "--cols", cols, "--seed", seed,
                "-o", f"{seed}.npy")
    a, b, c = np.load("1.npy"), np.load("2.npy"), np.load("c.npy")
    assert_array_equal(c[::37], oracle.product(a[::37], b, 16))


def test_the_example_shares():
    assert run_example("shares").stdout == run_example("shares", version=OLD).stdout


class Library:
    """A version's libagdmm, loaded beside the other's. Handles last as long as the process."""

    def __init__(self, version):
        self.functions = ctypes.CDLL(str(version.library))
        self.functions.agdmm_error_message.restype = c_char_p
        self.functions.agdmm_coder_share_size.restype = c_size_t

    def call(self, name, *arguments):
        status = getattr(self.functions, f"agdmm_{name}")(*arguments)
        assert status == 0, self.functions.agdmm_error_message()

    def make(self, name, *arguments):
        handle = c_void_p()
        self.call(name, *arguments, byref(handle))
        return handle

    def coder(self, q, a, b):
        field = self.make("field_new", c_uint64(q), None)
        matrices = [self.make("matrix_from_array", field, *map(c_size_t, m.shape), m.tobytes(),
                              c_size_t(m.itemsize), c_size_t(m.shape[1])) for m in (a, b)]
        settings = [*CODES[q].encode().split(), None]
        return self.make("coder_new", *matrices, (c_char_p * len(settings))(*settings))

    def shares(self, coder):
        size = self.functions.agdmm_coder_share_size(coder)
        for index in range(self.functions.agdmm_coder_shares(coder)):
            share = ctypes.create_string_buffer(size)
            self.call("coder_encode", coder, index, share, c_size_t(size))
            yield share.raw

    def multiply(self, share):
        size = c_size_t()
        self.call("share_result_size", share, c_size_t(len(share)), byref(size))
        result = ctypes.create_string_buffer(size.value)
        self.call("share_multiply", share, c_size_t(len(share)), 1, result, size)
        return result.raw

    def decode(self, coder, results, shape):
        for result in results:
            self.call("coder_add", coder, result, c_size_t(len(result)))
        product = np.zeros(shape, np.uint32)
        self.call("matrix_to_array", self.make("coder_decode", coder, 1),
                  c_void_p(product.ctypes.data), c_size_t(product.itemsize), c_size_t(shape[1]))
        return product


@pytest.mark.parametrize("encoder, worker, decoder",
                         [(OLD, NEW, OLD), (NEW, OLD, NEW), (OLD, OLD, NEW)], ids=name_of)
@pytest.mark.parametrize("q", CODES)
def test_shares_and_results_pass_between_the_libraries(q, encoder, worker, decoder):
    a, b = oracle.random_matrix(q, 70, 200, seed=1), oracle.random_matrix(q, 200, 260, seed=2)
    encoder, worker, decoder = map(Library, (encoder, worker, decoder))
    _lost, *results = map(worker.multiply, encoder.shares(encoder.coder(q, a, b)))
    product = decoder.decode(decoder.coder(q, a, b), results, (70, 260))
    assert_array_equal(product, oracle.product(a, b, q))
