"""matmul: the shapes and types of numpy.matmul, around a product of packed matrices."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._executor import multiply_on
from ._field import Field, FieldLike, choose_field, galois_field
from ._library import lib, thread_count
from ._matrix import Matrix, as_operand, field_of
from ._packed import Packed, holding_type, multiply, pack, unpack_into, writable
from ._waiting import call

SMALL_WORK = 64**3  # multiply-adds
LONG_STACK = 1000

Multiplier = Callable[[Packed, Packed], Packed]


def matmul(a: Any, b: Any, field: FieldLike = None, modulus: object = None, *,
           threads: int | None = None, verify: bool = False, executor: Any = None,
           **settings: Any) -> Any:
    """The product of two arrays over a finite field.

    a, b: NumPy arrays of any integer type, SciPy sparse matrices, galois arrays, nested lists or
        Matrix objects. Vectors and stacks behave as in numpy.matmul. An entry that is no element
        number, from 0 to the order less one, is refused.
    field: the order, as 256 or "2^8", or a class from galois.GF. It is not needed if an operand
        is a galois array or a Matrix.
    modulus: an irreducible polynomial, as 0x11b or "x^2+2x+2". The default is Conway's.
    threads: by default one for each processor, or one in each task of an executor.
    verify: whether to check the product by Freivalds' test. An executor's is always checked.
    executor: a concurrent.futures executor or a Dask client, on which coded shares are multiplied.
    settings: for an executor. scheme, curve, construction, split, shares, tolerate, workers,
        retries and timeout are those of agdmm-job(1). in_flight is the most tasks that are
        submitted and unfinished at a time.

    The result is a Matrix if an operand is one and it has two dimensions, a galois array if an
    operand is one, and else a NumPy array. It has the operands' type if the field fits in that.
    """
    if executor is not None:
        return multiply_arrays(a, b, field, modulus, lambda left, right: multiply_on(
            executor, left, right, threads, **settings))
    if settings:
        raise TypeError(f"matmul has no setting {next(iter(settings))!r} without an executor")
    count = thread_count(threads)
    if not verify and (product := multiply_small(a, b, field, modulus)) is not None:
        return product
    return multiply_arrays(a, b, field, modulus,
                           lambda left, right: multiply(left, right, count, verify))


def multiply_small(a: Any, b: Any, order: FieldLike, modulus: object) -> NDArray[Any] | None:
    """One library call for small matrices of one type, or two stacks of them. Otherwise None."""
    kind: Any = type(a)
    stated = galois_field(kind)
    if kind is not type(b) or not (stated or kind is np.ndarray):
        return None

    dtype, left, right = a.dtype, a.shape, b.shape
    if dtype is not b.dtype or dtype.kind not in "iu" or not dtype.isnative or len(left) < 2 or \
            right[:-1] != left[:-2] + left[-1:]:
        return None

    field = choose_field(order, modulus, stated)
    rows, inner, cols = left[-2], left[-1], right[-1]
    count = math.prod(left[:-2])
    if not 0 < rows * inner * cols <= SMALL_WORK or count == 0 or \
            holding_type(dtype, field) is not dtype:
        return None

    result: NDArray[Any] = np.ndarray.__new__(kind, left[:-1] + (cols,), dtype)
    try:
        call(count >= LONG_STACK, lib.agdmm_array_multiply, field, count, rows, inner, cols,
             a.tobytes(), b.tobytes(), writable(result), dtype.itemsize)
    except ValueError:
        return None  # multiply_arrays then fails with a fuller message.
    return result


def multiply_arrays(a: Any, b: Any, order: FieldLike, modulus: object,
                    multiplier: Multiplier) -> Any:
    of_a, of_b = field_of(a), field_of(b)
    field = choose_field(order, modulus, of_a, of_b)
    left, right = as_operand(a), as_operand(b)
    if not left.shape or not right.shape:
        raise ValueError("an operand is a single number, but matmul needs a dimension or more")

    shape = left.shape[-2:-1] + right.shape[1:][-1:]
    left = left[np.newaxis] if len(left.shape) == 1 else left
    right = right[:, np.newaxis] if len(right.shape) == 1 else right
    has_matrix = type(left) is Packed or type(right) is Packed
    kind = (type(a) if of_a and isinstance(a, np.ndarray) else
            type(b) if of_b and isinstance(b, np.ndarray) else np.ndarray)

    if len(left.shape) > 2 or len(right.shape) > 2:
        stack = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
        result = new_result(kind, stack + shape, left, right, field)
        multiply_stacks(left, right, stack, field, multiplier, np.asarray(result))
        return result

    product = multiplier(pack(left, field), pack(right, field))
    if has_matrix and len(shape) == 2:
        return Matrix._of(product)
    result = new_result(kind, shape, left, right, field)
    unpack_into(product, result)
    return result if shape or kind is not np.ndarray else result[()]


def multiply_stacks(left: Any, right: Any, stack: tuple[int, ...], field: Field,
                    multiplier: Multiplier, result: NDArray[Any]) -> None:
    (rows, inner), cols = left.shape[-2:], right.shape[-1]
    if inner != right.shape[-2]:
        raise ValueError(f"the matrices of A are {rows} x {inner} and those of B are "
                         f"{right.shape[-2]} x {cols}; A needs as many columns as B has rows")
    if len(right.shape) == 2:
        tall = left.reshape(math.prod(stack) * rows, inner)
        unpack_into(multiplier(pack(tall, field), pack(right, field)), result)
        return

    products = result.reshape(stack + (rows, cols))
    single = pack(left, field) if len(left.shape) == 2 else None
    lefts = None if single else np.broadcast_to(left, stack + (rows, inner))
    rights = np.broadcast_to(right, stack + (inner, cols))
    for index in np.ndindex(stack):
        factor = pack(single if lefts is None else lefts[index], field)
        unpack_into(multiplier(factor, pack(rights[index], field)), products[index])


def new_result(kind: Any, shape: tuple[int, ...], left: Any, right: Any,
               field: Field) -> NDArray[Any]:
    """An array of NumPy's class or of galois's, whose entries are still to be written."""
    dtype = right.dtype if type(left) is Packed else left.dtype
    other = dtype if type(right) is Packed else right.dtype
    if dtype is not other or not dtype.isnative:
        dtype = np.promote_types(dtype, other)
        if dtype.kind == "f" or (kind is not np.ndarray and dtype not in kind.dtypes):
            dtype = np.dtype(np.int64)
    return np.ndarray.__new__(kind, shape, holding_type(dtype, field))
