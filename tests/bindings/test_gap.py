"""AgdmmProduct against GAP's own product."""

import pytest

from support.package import agdmm
from support.programs import SOURCE_DIR
from support.recipes import interpret, needs_gap

pytestmark = needs_gap

PRELUDE = """LoadPackage("agdmm");;
Plain := m -> List(m, row -> List([1 .. Length(row)], j -> row[j]));;
Packed := function(m, q) m := Plain(m); ConvertToMatrixRep(m, q); return m; end;;
Check := function(condition, case) if not condition then Error("wrong: ", case); fi; end;;
"""


def gap(code):
    printed = interpret("gap", PRELUDE + code + '\nPrint("done\\n");')
    assert printed == "done\n"


def test_every_field_with_compressed_matrices():
    gap("""for q in Filtered([2 .. 256], IsPrimePowerInt) do
        for round in [1 .. 3] do
            n := List([1 .. 3], i -> Random([1, 2, 3, 7, 8, 9, 63, 64, 65]));
            a := Packed(RandomMat(n[1], n[2], GF(q)), q);
            b := Packed(RandomMat(n[2], n[3], GF(q)), q);
            c := AgdmmProduct(a, b : verify := round = 1, threads := round);
            Check(c = a * b and c + c - a * b = c and Plain(c) = Plain(a * b), [q, n]);
            Check(q = 2 and IsGF2MatrixRep(c) or Is8BitMatrixRep(c) and Q_VEC8BIT(c[1]) = q, q);
            Check(AgdmmProduct(Plain(a), b) = c and AgdmmProduct(Immutable(a), Plain(b)) = c, q);
        od;
    od;""")


def test_every_larger_extension_field_and_some_primes():
    gap("""orders := Filtered([257 .. 65536], q -> IsPrimePowerInt(q) and not IsPrimeInt(q));;
    for q in Concatenation(orders, [257, 8191, 65521, 65537, 2^31 - 1]) do
        a := RandomMat(3, 9, GF(q));
        b := RandomMat(9, 5, GF(q));
        Check(AgdmmProduct(a, b) = a * b, q);
    od;""")


def test_subfields_vectors_and_other_lists():
    gap("""for pair in [[2, 4], [4, 2], [4, 8], [3, 81], [9, 27], [16, 4096], [256, 2], [5, 5]] do
        a := RandomMat(6, 70, GF(pair[1]));;
        b := RandomMat(70, 9, GF(pair[2]));;
        c := Plain(a) * Plain(b);;
        Check(AgdmmProduct(Plain(a), Plain(b)) = c, pair);
        a := ImmutableMatrix(pair[1], a);;
        b := ImmutableMatrix(pair[2], b);;
        Check(AgdmmProduct(a, b) = c and AgdmmProduct(List(a, row -> row), b) = c, pair);
        Check(AgdmmProduct(a[2], b) = c[2], pair);
        column := TransposedMat(b)[3];;
        Check(AgdmmProduct(a, column) = List(c, row -> row[3]), pair);
        Check(AgdmmProduct(a[2], column) = c[2][3], pair);
    od;
    a := [[Z(2^16)^21845, Z(8)], [0 * Z(2^15), Z(2^14)^0]];;
    Check(AgdmmProduct(a, a) = [[Z(4)^2, Z(4) * Z(8) + Z(8)], [0, 1] * Z(2)], "stored widely");
    a := AgdmmProduct(Packed([[Z(2)]], 256), Packed([[Z(8)]], 8));;
    Check(a = [[Z(8)]], "compressed widely");
    a := NewMatrix(IsPlistMatrixRep, GF(7), 2, [[1, 2], [3, 4]] * One(GF(7)));;
    Check(AgdmmProduct(a, a) = Unpack(a * a), "matrix objects");
    c := AgdmmProduct(IdentityMat(3, GF(5)), IdentityMat(3, GF(5)));;
    c[1][2] := Z(5);;
    Check(Order(c) = 5 and Is8BitMatrixRep(c), "mutable");""")


@pytest.mark.parametrize("operands, words", [
    ("[[1, 2]], [[1], [2]]", "One(GF(q))"), ("[[Z(2)]], [[Z(3)]]", "mixed"),
    ("[[Z(3), Z(3)]], [[Z(3)]]", "1 x 2 and B is 1 x 1"), ("[], []", "with entries"),
    ("[[Z(3)], [Z(3), Z(3)]], [[Z(3)]]", "row 2 of A"), ("[[Z(2), Z(3)]], [[Z(2)]]", "row 1"),
    ("[[Z(2)]], [[Z(2, 20)]]", "too large"), ("[[Z(2), , Z(2)]], [[Z(2)]]", "row 1"),
    ("[[Z(2^8)]], [[Z(2^7)]]", "too large"), ("Z(2), Z(2)", "matrix or a vector"),
    ("[[Z(3), Z(3)]], [Z(3)]", "2 entries"), ("[[Z(3)]], [[Z(3)]] : threads := -1", "threads")])
def test_errors_name_their_cause(operands, words):
    with pytest.raises(AssertionError) as failure:
        gap(f"SizeScreen([4000]);; AgdmmProduct({operands});")
    assert "Error, AgdmmProduct: " in str(failure.value) and words in str(failure.value)


def test_the_package_has_the_version_of_the_library():
    assert f'"{agdmm.__version__}"' in (SOURCE_DIR / "bindings/gap/PackageInfo.g").read_text()
