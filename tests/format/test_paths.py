"""What a path stands for: FILE:NAME, pipes that are slow, and the extensions of outputs."""

import fcntl
import gzip
import os
import struct
import subprocess
import termios
import time
from pathlib import Path

import numpy as np
import pytest

from matrices import load, refusal, tool
from support.programs import TIME_LIMIT, command


def test_a_name_on_a_format_without_names_is_an_error():
    np.save("a.npy", [[1]])
    Path("a.csv").write_text("1,0\n")
    for path in "a.npy", "a.csv":
        assert 'leave out ":H"' in refusal(f"{path}:H", "--field", 2)
    assert "missing.npy:H: cannot open" in refusal("missing.npy:H", "--field", 2)


def test_a_file_with_a_colon_in_its_path_wins():
    np.save("a.npy", [[1]])
    Path("a.npy:H").write_text("0,1\n")
    assert load("a.npy:H", "--field", 2).tolist() == [[0, 1]]


def feed_bytewise(pipe, data):
    """Writes each byte once the reader has taken the last one, so that it finds the pipe empty."""
    deadline = time.monotonic() + TIME_LIMIT
    with open(pipe, "wb", buffering=0) as file:
        for byte in data:
            file.write(bytes([byte]))
            while struct.unpack("i", fcntl.ioctl(file, termios.FIONREAD, bytes(4)))[0]:
                assert time.monotonic() < deadline
                time.sleep(0.001)


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "gzip"])
def test_standard_input_that_does_not_block(pack):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    arguments = command("agdmm-matrix", "convert", "-", "-", "--field", 7)
    with subprocess.Popen(arguments, stdin=reading, stdout=subprocess.PIPE) as process:
        os.close(reading)
        feed_bytewise(writing, pack(b"1,2,3\n4,5,6\n"))
        assert process.communicate(timeout=TIME_LIMIT)[0] == b"1,2,3\n4,5,6\n"


def test_other_data_after_a_gzip_stream_is_not_dropped():
    Path("a").write_bytes(gzip.compress(b"1,2\n") + bytes(9) + gzip.compress(b"3,4\n") + bytes(9))
    assert load("a", "--field", 7).tolist() == [[1, 2], [3, 4]]
    Path("a").write_bytes(gzip.compress(b"1,2\n") + b"3,4\n")
    assert "other data follows the gzip stream" in refusal("a", "--field", 7)


@pytest.mark.parametrize("name", ["c.mat", "c.MAT", "c.mat.gz", "c.xlsx", "c.h5", "c.npy.xz"])
def test_the_extension_of_a_format_that_is_not_written_is_refused(name):
    np.save("a.npy", [[1]])
    message = tool("convert", "a.npy", name, "--field", 2, status=2).stderr
    assert f"{name}: agdmm does not write" in message and not Path(name).exists()
    tool("convert", "a.npy", name, "--field", 2, "--format", "csv")
    assert load(name, "--field", 2).tolist() == [[1]]


def test_an_output_takes_no_name():
    np.save("a.npy", [[1]])
    assert 'leave out ":H"' in tool("convert", "a.npy", "c.npz:H", "--field", 2, status=2).stderr
    tool("convert", "a.npy", "c.12:30", "--field", 2)
    assert np.load("c.12:30").tolist() == [[1]]
