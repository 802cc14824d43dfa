"""A matrix that stays packed between operations."""

from __future__ import annotations

import numbers
import operator
import os
import warnings
from collections.abc import Callable
from ctypes import c_uint64
from typing import Any, NoReturn

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._field import Field, FieldLike, choose_field, describe, galois_field, named_field
from ._library import Note, decoded, encoded, lib, thread_count, unsigned
from ._packed import (LONG_WORK, Packed, as_integers, holding_type, is_sparse, make, multiply,
                      pack, transposed, unpack_into)
from ._waiting import call

EXPONENT_BITS = 62  # that one call takes

# NumPy's functions that may see a Matrix, because they do no arithmetic with its entries.
HARMLESS = frozenset("""all any argwhere array_equal concatenate count_nonzero flatnonzero hstack
    ndim nonzero save savetxt savez savez_compressed shape size stack transpose vstack""".split())


class Matrix:
    """An immutable matrix over a finite field.

    It has the operators @ + - ** and ==, and numpy.asarray gives its element numbers. As in
    galois, `m * n` with an integer is the sum of n copies; scale takes a field element.
    """

    __array_ufunc__ = None  # NumPy would compute with the element numbers as with integers.
    _packed: Packed

    def __init__(self, entries: Any, field: FieldLike = None, modulus: object = None) -> None:
        """Packs anything with two dimensions that matmul takes, with its `field` and `modulus`."""
        chosen = choose_field(field, modulus, field_of(entries))
        operand = as_operand(entries)
        if len(operand.shape) != 2:
            raise ValueError(f"a Matrix has two dimensions, but the shape is {operand.shape}")
        self._packed = pack(operand, chosen)

    @classmethod
    def _of(cls, packed: Packed) -> Matrix:
        matrix = cls.__new__(cls)
        matrix._packed = packed
        return matrix

    @classmethod
    def identity(cls, size: int, field: FieldLike, modulus: object = None) -> Matrix:
        """The identity matrix with so many rows."""
        chosen, size = choose_field(field, modulus), unsigned("size", size)
        return cls._of(make(chosen, (size, size), False, lib.agdmm_matrix_identity, chosen, size))

    @classmethod
    def random(cls, rows: int, cols: int, field: FieldLike, modulus: object = None,
               seed: int | None = None) -> Matrix:
        """Uniform entries, not fit for keys. A seed gives what `agdmm-matrix random` does."""
        chosen = choose_field(field, modulus)
        shape = unsigned("rows", rows), unsigned("cols", cols)
        seed = int.from_bytes(os.urandom(8), "little") if seed is None else unsigned("seed", seed)
        return cls._of(make(chosen, shape, False, lib.agdmm_matrix_random, chosen, *shape, seed))

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return self._packed.shape

    def __getattr__(self, name: str) -> NoReturn:
        # With an `ndim`, SciPy would multiply by the element numbers as by integers.
        cure = "; for sparse @ Matrix, call agdmm.matmul" if name == "ndim" else ""
        raise AttributeError(f"a Matrix has no attribute {name!r}{cure}")

    @property
    def field(self) -> int:
        """The order of the field."""
        return self._packed.field.order

    @property
    def modulus(self) -> str | None:
        """The field's irreducible polynomial, or None in a prime field."""
        return self._packed.field.modulus

    @property
    def T(self) -> Matrix:
        """The transpose, as a new matrix."""
        return self._of(transposed(self._packed))

    def save(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Writes any format of agdmm-formats(5), by default that of the path's extension."""
        call(True, lib.agdmm_matrix_write, self._packed, encoded(os.fspath(path)), encoded(format))

    def scale(self, element: int) -> Matrix:
        """The multiple by the field element with this number."""
        choose_field(None, None, self._packed.field, field_of(element))
        return self._derive(self._packed.is_large(), lib.agdmm_matrix_scale,
                            unsigned("element", element))

    def power(self, exponent: int, threads: int | None = None) -> Matrix:
        """The same as **. A negative exponent gives a power of the inverse."""
        exponent, count = operator.index(exponent), thread_count(threads)
        if exponent <= -1 << EXPONENT_BITS:
            return self.power(-1, threads).power(-exponent, threads)
        if exponent < 1 << EXPONENT_BITS:
            work = self.shape[0] ** 3 * self._packed.field.bits * 2 * exponent.bit_length()
            return self._derive(work >= LONG_WORK, lib.agdmm_matrix_power, exponent, count)

        part = EXPONENT_BITS - 1
        result = self.power(0)
        for shift in range(exponent.bit_length() // part * part, -1, -part):
            digit = self.power((exponent >> shift) % (1 << part), threads)
            result = self._of(multiply(result.power(1 << part, threads)._packed, digit._packed,
                                       count))
        return result

    def order(self, limit: int = 10**9, threads: int | None = None) -> int:
        """The multiplicative order: ValueError if it is singular, RuntimeError above the limit."""
        order = c_uint64()
        call(True, lib.agdmm_matrix_order, self._packed, unsigned("limit", limit),
             thread_count(threads), order)
        return order.value

    def _derive(self, is_long: bool, function: Callable[..., int], *arguments: Any) -> Matrix:
        packed = self._packed
        return self._of(make(packed.field, packed.shape, is_long, function, packed, *arguments))

    def _like(self, other: Any) -> Matrix:
        if isinstance(other, Matrix):
            return other
        if not isinstance(other, numbers.Number):
            return Matrix(other, self.field, self.modulus)
        if not other:
            return self * 0
        raise TypeError(f"beside a Matrix, {other} could mean every entry or the diagonal; use an "
                        "array, or a multiple of Matrix.identity")

    def __add__(self, other: Any) -> Matrix:
        return self._derive(self._packed.is_large(), lib.agdmm_matrix_add,
                            self._like(other)._packed)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Matrix:
        return self._derive(self._packed.is_large(), lib.agdmm_matrix_subtract,
                            self._like(other)._packed)

    def __rsub__(self, other: Any) -> Matrix:
        return self._like(other) - self

    def __neg__(self) -> Matrix:
        return self * -1

    def __mul__(self, factor: Any) -> Matrix:
        if isinstance(factor, Matrix) or np.ndim(factor) != 0:
            raise TypeError("* takes a number; the product of matrices is @")
        if field_of(factor):
            return self.scale(factor)
        return self.scale(operator.index(factor) % self._packed.field.characteristic)

    __rmul__ = __mul__

    def __matmul__(self, other: Any) -> Any:
        if isinstance(other, Matrix):
            return self._of(multiply(self._packed, other._packed))
        from ._product import matmul
        return matmul(self, other)

    def __rmatmul__(self, other: Any) -> Any:
        from ._product import matmul
        return matmul(other, self)

    def __pow__(self, exponent: int) -> Matrix:
        return self.power(exponent)

    def __eq__(self, other: object) -> bool:
        """Whether the field, the shape and all entries agree."""
        if isinstance(other, (Matrix, numbers.Number)):
            return bool(lib.agdmm_matrix_equal(self._packed, self._like(other)._packed))
        if not isinstance(other, (np.ndarray, list, tuple)) and not is_sparse(other):
            return NotImplemented

        stated = field_of(other)
        entries: Any = other
        return (not stated or stated.is_same(self._packed.field)) and np.array_equal(
            np.asarray(self), entries.toarray() if is_sparse(other) else np.asarray(entries))

    def __bool__(self) -> bool:
        raise TypeError("a Matrix is neither true nor false; compare it, as in m == 0")

    def __array_function__(self, function: Callable[..., Any], types: object,
                           arguments: tuple[Any, ...], options: dict[str, Any]) -> Any:
        if function.__name__ not in HARMLESS:
            raise TypeError(f"numpy.{function.__name__} does not know finite fields; use the "
                            "operators of Matrix, or numpy.asarray for its element numbers")
        return function(*unpacked(arguments), **{key: unpacked(options[key]) for key in options})

    def __array__(self, dtype: DTypeLike = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a Matrix is packed, so its array is always a copy")
        field = self._packed.field
        array = np.empty(self.shape, holding_type(np.dtype(np.uint8), field))
        unpack_into(self._packed, array)

        converted = array.astype(array.dtype if dtype is None else dtype, copy=False)
        if converted is not array and not np.array_equal(converted, array):
            raise ValueError(f"the elements of GF({field.order}) do not fit in {converted.dtype}")
        return converted

    def __reduce__(self) -> tuple[Any, ...]:
        return Matrix, (np.asarray(self), self.field, self.modulus)

    def __repr__(self) -> str:
        return f"<agdmm.Matrix, {self.shape[0]} x {self.shape[1]} over {self._packed.field}>"


def field_of(value: object) -> Field | None:
    """The field that an operand brings along, or that those within a list do."""
    kind: Any = type(value)
    if isinstance(value, (list, tuple)):
        fields = [] if set(map(type, value)) <= {int} else list(map(field_of, value))
        return choose_field(None, None, *fields) if any(fields) else None
    return galois_field(kind) or (value._packed.field if isinstance(value, Matrix) else None)


def unpacked(value: Any) -> Any:
    """With an array in place of every Matrix."""
    if isinstance(value, (list, tuple)) and not set(map(type, value)) <= {int}:
        return (list if isinstance(value, list) else tuple)(map(unpacked, value))
    return np.asarray(value) if isinstance(value, Matrix) else value


def as_operand(value: object) -> Any:
    """What pack takes, in any number of dimensions."""
    if isinstance(value, (str, os.PathLike)):
        raise TypeError(f"{value!r} is not an array of integers; agdmm.load reads a file")
    return value._packed if isinstance(value, Matrix) else as_integers(unpacked(value))


def adopt(packed: Packed) -> Matrix:
    """For a matrix whose field and shape only the library knows."""
    packed.field = named_field(*describe(lib.agdmm_matrix_field(packed)))
    packed.shape = lib.agdmm_matrix_rows(packed), lib.agdmm_matrix_cols(packed)
    return Matrix._of(packed)


def field_words(field: FieldLike, modulus: object) -> tuple[object, object]:
    """The settings for files, which may leave the field or the modulus to them."""
    if not isinstance(field, type):
        return field, modulus
    chosen = choose_field(field, modulus)
    return chosen.order, chosen.modulus


def load(path: str | os.PathLike[str], field: FieldLike = None, modulus: object = None,
         format: str | None = None) -> Matrix:
    """Reads any format of agdmm-formats(5). "FILE:NAME" picks one of a file's several matrices.

    `field` is needed unless the file states it, and `format` only if the file is refused as
    ambiguous. Whatever is skipped or reinterpreted gives a warning of the category Note.
    """
    packed = Packed()
    words = map(encoded, (os.fspath(path), format, *field_words(field, modulus)))
    call(True, lib.agdmm_matrix_import, *words, packed)
    if note := lib.agdmm_matrix_note(packed):
        warnings.warn(decoded(note), Note, stacklevel=2)
    return adopt(packed)
