"""libagdmm through ctypes, which releases the GIL in every call."""

from __future__ import annotations

import ctypes
import errno
import operator
import os
from collections.abc import Callable
from ctypes import (CFUNCTYPE, POINTER, c_bool, c_char_p, c_int, c_int64, c_size_t, c_uint32,
                    c_uint64, c_void_p)
from pathlib import Path
from typing import Any, ClassVar

PACKAGE = Path(__file__).resolve().parent
PROGRAMS = ("agdmm-code", "agdmm-job", "agdmm-matrix", "agdmm-worker")
EXCEPTIONS = {2: ValueError, 3: MemoryError}

# The library has no status for these, but its messages name them.
SYSTEM_ERRORS = {" does not exist; ": errno.ENOENT} | {
    f": {os.strerror(number)}": number
    for number in (errno.ENOENT, errno.EACCES, errno.EISDIR, errno.ENOSPC, errno.EROFS)}

Progress = CFUNCTYPE(None, c_void_p, c_char_p, c_uint32, c_uint32)
Listener = CFUNCTYPE(None, c_void_p, c_char_p)

_in, _out, _size, _status = c_void_p, POINTER(c_void_p), c_size_t, c_int
SIGNATURES: dict[str, tuple[Any, ...]] = {
    "version": (c_char_p,),
    "error_message": (c_char_p,),
    "canceller_new": (_status, _out),
    "canceller_free": (None, _in),
    "canceller_attach": (None, _in),
    "canceller_cancel": (None, _in),
    "field_parse": (_status, c_char_p, c_char_p, _out),
    "field_free": (None, _in),
    "field_order": (c_uint64, _in),
    "field_characteristic": (c_uint64, _in),
    "field_modulus": (c_char_p, _in),
    "matrix_from_array": (_status, _in, _size, _size, _in, _size, _size, _out),
    "matrix_to_array": (_status, _in, _in, _size, _size),
    "matrix_from_triples": (_status, _in, _size, _size, _in, _size, _out),
    "matrix_import": (_status, c_char_p, c_char_p, c_char_p, c_char_p, _out),
    "matrix_note": (c_char_p, _in),
    "matrix_write": (_status, _in, c_char_p, c_char_p),
    "matrix_identity": (_status, _in, _size, _out),
    "matrix_random": (_status, _in, _size, _size, c_uint64, _out),
    "matrix_free": (None, _in),
    "matrix_field": (c_void_p, _in),
    "matrix_rows": (_size, _in),
    "matrix_cols": (_size, _in),
    "matrix_equal": (c_bool, _in, _in),
    "matrix_transpose": (_status, _in, _out),
    "matrix_multiply": (_status, _in, _in, c_uint32, _out),
    "matrix_verify": (_status, _in, _in, _in, c_uint32, POINTER(c_bool)),
    "matrix_add": (_status, _in, _in, _out),
    "matrix_subtract": (_status, _in, _in, _out),
    "matrix_scale": (_status, _in, c_uint64, _out),
    "matrix_power": (_status, _in, c_int64, c_uint32, _out),
    "matrix_order": (_status, _in, c_uint64, c_uint32, POINTER(c_uint64)),
    "array_multiply": (_status, _in, _size, _size, _size, _size, _in, _in, _in, _size),
    "job_new": (_status, _out),
    "job_free": (None, _in),
    "job_load": (_status, _in, c_char_p),
    "job_set": (_status, _in, c_char_p, c_char_p),
    "job_watch": (None, _in, Progress, _in),
    "job_listen": (None, _in, Listener, _in),
    "job_run": (_status, _in, _in, _in, _out),
    "job_cancel": (None, _in),
    "job_summary": (c_char_p, _in),
    "coder_new": (_status, _in, _in, POINTER(c_char_p), _out),
    "coder_free": (None, _in),
    "coder_shares": (c_uint32, _in),
    "coder_share_size": (_size, _in),
    "coder_encode": (_status, _in, c_uint32, _in, _size),
    "coder_add": (_status, _in, _in, _size),
    "coder_has_result": (c_bool, _in, c_uint32),
    "coder_determined": (c_bool, _in),
    "coder_decode": (_status, _in, c_uint32, _out),
    "share_result_size": (_status, _in, _size, POINTER(_size)),
    "share_multiply": (_status, _in, _size, c_uint32, _in, _size),
}


def _load() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(str(PACKAGE / "lib" / "libagdmm.so"))
    except OSError as error:
        raise ImportError(f"agdmm cannot load its library: {error}") from None
    for name, (result, *arguments) in SIGNATURES.items():
        function = getattr(library, f"agdmm_{name}")
        function.restype, function.argtypes = result, arguments
    return library


lib = _load()
VERSION: str = lib.agdmm_version().decode()


class Note(UserWarning):
    """What a program would print as a note, such as that a file's entries were reduced."""


class Handle(c_void_p):
    """Owns what a call gives through its last argument."""

    free: ClassVar[Callable[[Any], None]]

    def __del__(self) -> None:
        type(self).free(self)


def check(status: int) -> None:
    """Raises the failure of this thread's last call."""
    if status == 0:
        return
    message = decoded(lib.agdmm_error_message())
    for words, number in SYSTEM_ERRORS.items():
        if words in message:
            raise OSError(number, message)
    raise EXCEPTIONS.get(status, RuntimeError)(message)


def decoded(text: bytes) -> str:
    return text.decode(errors="replace")


def encoded(value: object) -> bytes | None:
    """A path, a word or a number as a C string, and None as NULL."""
    if value is None:
        return None
    text = os.fsencode(value if isinstance(value, (bytes, os.PathLike)) else str(value))
    if b"\0" in text:
        raise ValueError(f"{value!r} contains a null character")
    return text


def unsigned(name: str, value: int, bits: int = 64) -> int:
    """ctypes would cut off a number that does not fit."""
    number = operator.index(value)
    if not 0 <= number < 1 << bits:
        raise ValueError(f"{name} must be from 0 to 2^{bits} - 1, not {number}")
    return number


def thread_count(threads: int | None) -> int:
    return 0 if threads is None else unsigned("threads", threads, 32)


def program(name: str) -> str:
    """The path of one of the programs that come with this package, such as "agdmm-worker"."""
    if name not in PROGRAMS:
        raise ValueError(f"{name!r} is none of {', '.join(PROGRAMS)}")
    return str(PACKAGE / "bin" / name)
