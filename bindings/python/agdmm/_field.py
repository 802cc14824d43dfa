"""Fields, from what the user says and from what the operands bring along."""

from __future__ import annotations

import functools
import sys
from typing import Any, Union

from ._library import Handle, check, encoded, lib

FieldLike = Union[int, str, type, None]  # 256, "2^8", or a class from galois.GF


class Field(Handle):
    free = lib.agdmm_field_free
    order: int
    characteristic: int
    modulus: str | None  # None in a prime field
    bits: int  # of the largest element number

    def is_same(self, other: Field) -> bool:
        return (self.order, self.modulus) == (other.order, other.modulus)

    def __str__(self) -> str:
        return f"GF({self.order})" + (f" modulo {self.modulus}" if self.modulus else "")


def describe(field: Any) -> tuple[int, str | None]:
    """The order and the modulus of one of the library's fields."""
    order = lib.agdmm_field_order(field)
    is_prime = order == lib.agdmm_field_characteristic(field)
    return order, None if is_prime else lib.agdmm_field_modulus(field).decode()


@functools.lru_cache(maxsize=64, typed=True)
def named_field(order: int | str, modulus: str | None) -> Field:
    field = Field()
    check(lib.agdmm_field_parse(encoded(order), encoded(modulus), field))
    field.order, field.modulus = describe(field)
    field.characteristic = lib.agdmm_field_characteristic(field)
    field.bits = (field.order - 1).bit_length()
    return field


@functools.lru_cache(maxsize=64)
def galois_field(kind: Any) -> Field | None:
    """The field of a class of galois arrays, or None for any other class."""
    galois = sys.modules.get("galois")
    if not galois or not issubclass(kind, galois.FieldArray):
        return None
    return named_field(kind.order, str(kind.irreducible_poly) if kind.degree > 1 else None)


def choose_field(field: FieldLike, modulus: object, *stated: Field | None) -> Field:
    """`stated` are the fields of the operands that have one. Everything given must agree."""
    if isinstance(field, type):
        of_class = galois_field(field)
        if not of_class:
            raise TypeError(f"field must be an order or a class from galois.GF, not {field!r}")
        field, stated = None, (*stated, of_class)

    chosen = None
    for each in stated:
        if each and chosen and each is not chosen and not each.is_same(chosen):
            raise ValueError(f"the fields differ: {chosen} and {each}")
        chosen = chosen or each
    if field is None and not chosen:
        raise TypeError("a plain array does not say its field; give its order, as in field=256")
    if chosen and field is None and modulus is None:
        return chosen

    wanted = named_field(chosen.order if chosen and field is None else str(field),
                         None if modulus is None else str(modulus))
    if chosen and not (wanted.order == chosen.order if modulus is None else wanted.is_same(chosen)):
        raise ValueError(f"{wanted} was asked for, but an operand is over {chosen}")
    return chosen or wanted
