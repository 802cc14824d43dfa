"""A program that uses NumPy and, through ctypes, libagdmm. Usage: numpy_host.py LIBRARY SCENE"""

import ctypes
import os
import signal
import sys
import threading
from ctypes import byref, c_char_p, c_size_t, c_uint64, c_void_p
from pathlib import Path

agdmm = ctypes.CDLL(sys.argv[1])
agdmm.agdmm_error_message.restype = c_char_p
libc = ctypes.CDLL(None)

# The largest prime field, whose products are made in floating point on every CPU.
PRIME = 2**31 - 1
SIDE = 300


def make(function, *arguments):
    handle = c_void_p()
    assert function(*arguments, byref(handle)) == 0, agdmm.agdmm_error_message()
    return handle


def random_matrix():
    field = make(agdmm.agdmm_field_new, c_uint64(PRIME), None)
    return make(agdmm.agdmm_matrix_random, field, c_size_t(SIDE), c_size_t(SIDE), c_uint64(1))


def square(matrix):
    return make(agdmm.agdmm_matrix_multiply, matrix, matrix, 2)


def square_in_job(matrix):
    job = make(agdmm.agdmm_job_new)
    for name, value in [(b"workers", b"2"), (b"jobs-dir", b"jobs"), (b"launch", b"true"),
                        (b"listen", b"tcp://127.0.0.1:*")]:
        assert agdmm.agdmm_job_set(job, name, value) == 0, agdmm.agdmm_error_message()
    return make(agdmm.agdmm_job_run, job, matrix, matrix)


def check_square(matrix, product):
    import numpy as np

    a, c = np.zeros((2, SIDE, SIDE), dtype=np.int64)
    for handle, array in (matrix, a), (product, c):
        assert agdmm.agdmm_matrix_to_array(handle, c_void_p(array.ctypes.data), c_size_t(8),
                                           c_size_t(SIDE)) == 0
    high, low = divmod(a, 1 << 16)
    assert np.array_equal(c, ((high @ a % PRIME << 16) + low @ a) % PRIME)


def blas_settings():
    """Of the OpenBLAS that NumPy uses, which must be the only one in this process."""
    import numpy  # noqa: F401

    mapped = Path("/proc/self/maps").read_text().split()
    (path,) = {word for word in mapped if Path(word).name.startswith("libopenblas")}
    blas = ctypes.CDLL(path)
    blas.openblas_get_corename.restype = c_char_p
    return blas.openblas_get_num_threads(), blas.openblas_get_corename(), os.sched_getaffinity(0)


def numpy_alone():
    print(blas_settings())


def numpy_after_agdmm():
    square(random_matrix())
    print(blas_settings())


def busy():
    import numpy as np

    done, started = threading.Event(), threading.Event()
    exact = []

    def multiply_until_done():
        ones = np.ones((400, 400))
        while not done.is_set():
            exact.append((ones @ ones == 400).all())
            started.set()

    thread = threading.Thread(target=multiply_until_done, daemon=True)
    thread.start()
    started.wait()
    matrix = random_matrix()
    products = [method(matrix) for method in [square, square_in_job] * 3]
    done.set()
    thread.join()

    assert all(exact)
    for product in products:
        check_square(matrix, product)
    print(blas_settings())


def without_environment():
    matrix = random_matrix()
    libc.clearenv()
    products = [square(matrix), square_in_job(matrix)]
    for product in products:
        check_square(matrix, product)


def closed_pipe():
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    reading, writing = os.pipe()
    os.close(reading)
    assert agdmm.agdmm_matrix_write(random_matrix(), b"/dev/fd/%d" % writing, b"npy") != 0
    print(agdmm.agdmm_error_message())


globals()[sys.argv[2]]()
