"""The library's matrices, and their way from and to arrays."""

from __future__ import annotations

import sys
from collections.abc import Callable
from ctypes import byref, c_bool, c_char
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._field import Field
from ._library import Handle, lib
from ._waiting import call

FEW_ENTRIES = 1024  # up to this many, NumPy transposes faster than a call of the library
LONG_ENTRIES = 1 << 24
LONG_WORK = 1 << 34  # multiply-adds, times the bits of an element


class Packed(Handle):
    free = lib.agdmm_matrix_free
    field: Field
    shape: tuple[int, int]

    def is_large(self) -> bool:
        return self.shape[0] * self.shape[1] >= LONG_ENTRIES


def make(field: Field, shape: tuple[int, int], is_long: bool, function: Callable[..., int],
         *arguments: Any) -> Packed:
    """Calls a function whose last argument gets a matrix."""
    packed = Packed()
    packed.field, packed.shape = field, shape
    call(is_long, function, *arguments, packed)
    return packed


def is_sparse(value: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return bool(sparse and sparse.issparse(value))


def as_integers(value: Any) -> Any:
    """A plain array or a sparse matrix, which holds integers."""
    if type(value) is not np.ndarray:
        if isinstance(value, np.ndarray):
            if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
                raise ValueError("the array has masked entries; give them values with filled()")
            value = np.asarray(value)
        elif not is_sparse(value):
            value = np.asarray(value)
        elif value.ndim != 2:
            value = value.toarray()
    if value.dtype.kind not in "iub":
        raise TypeError(f"entries must be integers of at most 64 bits, not {value.dtype}; if they "
                        "are whole numbers, convert them with astype(int)")
    return value


def refuse_entry(row: int, col: int, entry: int, field: Field) -> ValueError:
    cure = "" if field.modulus else f"; to reduce integers, take them % {field.order}"
    return ValueError(f"row {row}, column {col}: {entry} is not an element of GF({field.order}); "
                      f"elements are 0 to {field.order - 1}{cure}")


def check_entries(array: NDArray[Any], field: Field) -> None:
    if array.size and (array.min() < 0 or int(array.max()) >= field.order):
        where = array.argmin() if array.min() < 0 else array.argmax()
        row, col = divmod(int(where), array.shape[1])
        raise refuse_entry(row, col, int(array[row, col]), field) from None


def pack_rows(array: NDArray[Any], field: Field) -> Packed:
    rows, cols = array.shape
    width = array.itemsize
    row_bytes, col_bytes = array.strides

    if col_bytes != width or row_bytes < cols * width or row_bytes % width or \
            not array.dtype.isnative:
        array = np.ascontiguousarray(array, array.dtype.newbyteorder("="))
        row_bytes = cols * width
    return make(field, (rows, cols), rows * cols >= LONG_ENTRIES, lib.agdmm_matrix_from_array,
                field, rows, cols, array.ctypes, width, row_bytes // width)


def pack_dense(array: NDArray[Any], field: Field) -> Packed:
    # The library reads unsigned integers, so in a narrow type a negative one looks like an element.
    if field.bits >= 8 * array.itemsize and array.dtype.kind == "i":
        check_entries(array, field)
    try:
        if array.size > FEW_ENTRIES and abs(array.strides[0]) < abs(array.strides[1]):
            return transposed(pack_rows(array.T, field))
        return pack_rows(array, field)
    except ValueError:
        check_entries(array, field)
        raise


def pack_sparse(matrix: Any, field: Field) -> Packed:
    """Repeated entries add up as integers, as they do in SciPy."""
    entries = matrix.tocoo(copy=True)
    wrong = np.flatnonzero(abs(entries.data.astype(float)) >= 1 << 32)
    if len(wrong):
        first = wrong[0]
        raise refuse_entry(entries.row[first], entries.col[first], entries.data[first], field)
    if entries.dtype != bool:
        entries.data = entries.data.astype(np.int64)
    entries.sum_duplicates()

    triples = np.column_stack([entries.row, entries.col, entries.data]).astype(np.int64, order="C")
    return make(field, entries.shape, len(triples) >= LONG_ENTRIES // 16,
                lib.agdmm_matrix_from_triples, field, *entries.shape, triples.ctypes, len(triples))


def pack(value: Any, field: Field) -> Packed:
    """From two dimensions of what as_integers gives, or from what is packed already."""
    if isinstance(value, np.ndarray):
        return pack_dense(value, field)
    return value if isinstance(value, Packed) else pack_sparse(value, field)


def writable(array: NDArray[Any]) -> object:
    """A pointer to the entries of an array that is not empty. It keeps the array alive."""
    return byref(c_char.from_buffer(array.data))


def unpack_into(packed: Packed, array: NDArray[Any]) -> None:
    """The array is contiguous, has as many entries, and has a type that holds the field."""
    if size := array.size:
        call(size >= LONG_ENTRIES, lib.agdmm_matrix_to_array, packed,
             writable(array), array.itemsize, packed.shape[1])


def holding_type(wanted: np.dtype[Any], field: Field) -> np.dtype[Any]:
    """The wanted integer type, or a wider one if the field does not fit in it."""
    bits = 1 if wanted.kind == "b" else 8 * wanted.itemsize - (wanted.kind == "i")
    if field.bits <= bits:
        return wanted
    width = next(size for size in (1, 2, 4) if field.bits <= 8 * size - (wanted.kind == "i"))
    return np.dtype(f"{'i' if wanted.kind == 'i' else 'u'}{width}")


def transposed(packed: Packed) -> Packed:
    return make(packed.field, (packed.shape[1], packed.shape[0]), packed.is_large(),
                lib.agdmm_matrix_transpose, packed)


def multiply(a: Packed, b: Packed, threads: int = 0, verify: bool = False) -> Packed:
    (rows, inner), cols = a.shape, b.shape[1]
    is_long = rows * inner * cols * a.field.bits >= LONG_WORK
    product = make(a.field, (rows, cols), is_long, lib.agdmm_matrix_multiply, a, b, threads)

    if verify:
        correct = c_bool()
        call(is_long, lib.agdmm_matrix_verify, a, b, product, threads, correct)
        if not correct:
            raise RuntimeError("the product failed its check; this host's memory or agdmm itself "
                               "is at fault")
    return product
