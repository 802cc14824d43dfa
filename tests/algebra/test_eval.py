"""agdmm-matrix eval and order."""

import random
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from support import oracle
from support.programs import run, run_json

FILES = ["a=a.npy", "b=b.npy", "v=v.npy"]


def operands(q, size=5):
    matrices = {name: oracle.random_matrix(q, rows, size, seed).astype(np.int64)
                for seed, (name, rows) in enumerate({"a": size, "b": size, "v": 1}.items())}
    for name, matrix in matrices.items():
        np.save(f"{name}.npy", matrix)
    return matrices.values()


def evaluate(text, q, *options):
    summary = run_json("agdmm-matrix", "eval", f" {text}", *FILES, "--field", q, "-o", "w.npy",
                       *options)
    return np.load("w.npy"), summary


def refusal(*arguments, status=2):
    message = run("agdmm-matrix", *arguments, status=status).stderr
    assert not Path("w.npy").exists()
    return message


def combined(x, weight, y, q):
    p = oracle.CONWAY[q][0] if q in oracle.CONWAY else q
    places = [p**i for i in range(16) if p**i < q]
    return sum((x // place + weight * (y // place)) % p * place for place in places)


def random_expression(dice, leaves, q, depth):
    """Gives the text, how tightly it binds, and its value."""
    def part(least_binding):
        text, binding, value = random_expression(dice, leaves, q, depth - 1)
        return (text if binding >= least_binding else f"({text})"), value

    kind = dice.choice("+-**w'^nc") if depth else "leaf"
    if kind == "leaf":
        name = dice.choice("ab")
        return name, 4, leaves[name]
    if kind == "w":
        word = dice.choices("ab", k=dice.randrange(2, 25))
        value = leaves[word[0]]
        for letter in word[1:]:
            value = oracle.product(value, leaves[letter], q)
        return "*".join(word), 2, value

    text, value = part({"'": 3, "^": 4, "+": 1, "-": 1, "c": 1}.get(kind, 2))
    number, identity = dice.randrange(7), np.eye(len(value), dtype=np.int64)
    if kind == "'":
        return f"{text}'", 3, value.T
    if kind == "^":
        power = identity
        for _ in range(number):
            power = oracle.product(power, value, q)
        return f"{text}^{number}", 3, power
    if kind == "n":
        return f"-{number}*{text}", 2, combined(0 * value, -number, value, q)
    if kind == "c":
        return f"{text} - {number}", 1, combined(value, -number, identity, q)

    other, right = part(2)
    if kind == "*":
        return f"{text} * {other}", 2, oracle.product(value, right, q)
    return f"{text}{kind}{other}", 1, combined(value, int(f"{kind}1"), right, q)


@pytest.mark.parametrize("q", [2, 7, 9, 16, 65521])
def test_random_expressions(q):
    a, b, _ = operands(q)
    dice = random.Random(q)
    for _ in range(25):
        text, _, expected = random_expression(dice, {"a": a, "b": b}, q, 4)
        assert_array_equal(evaluate(text, q)[0], expected, text)


def test_vectors_inverses_and_numbers():
    a, b, v = operands(101, 140)
    assert_array_equal(evaluate("v*a*b", 101)[0], v @ a @ b % 101)
    assert_array_equal(evaluate("a*b'*v'", 101)[0], a @ b.T @ v.T % 101)
    assert_array_equal(evaluate("b^-2*a", 101)[0].T @ b.T @ b.T % 101, a.T)
    assert_array_equal(evaluate("2^-1*(1 + 2*3 - 1)*a - -a", 101)[0], 4 * a % 101)
    assert_array_equal(evaluate("3 - a^(-1)*a", 101)[0], 2 * np.eye(140))
    assert_array_equal(evaluate("b", 101)[0], b)


@pytest.mark.parametrize("text, products", [
    ("a*b*a*b*b", 3), ("a*b + a*b", 1), ("(a+b)*a + (b+a)*a", 1), ("a^8 + a^4 + a*a", 3),
    ("a*b + b*a*b", 2), ("*".join("ab" * 64), 7), ("(a*b)^0", 0), ("v*a*b*a*b", 4)],
    ids=lambda value: str(value)[:20])
def test_nothing_is_multiplied_twice(text, products):
    operands(5)
    summary = evaluate(text, 5)[1]
    assert (summary["products"], summary["verified"]) == (products, True)


@pytest.mark.parametrize("text, position, words", [
    ("a*", 3, "it ends"), ("", 1, "it ends"), ("a + * b", 5, '"*"'), ("a b", 3, '"b"'),
    ("a*(b+a", 3, "never closed"), ("a*b)", 4, "never opened"), ("a*c", 3, "add c=FILE"),
    ("b + ababb", 5, "a*b"), ("a^b", 3, "conjugate"), ("a^2^3", 4, "parentheses"),
    ("a^1.5", 4, '"."'), ("a*v", 2, "5 x 5 times 1 x 5"), ("a + v", 3, "5 x 5 and 1 x 5"),
    ("v - 1", 3, "square"), ("v^2", 2, "square"), ("2*3", 1, "no matrix"), ("a·b", 2, "ASCII"),
    (f"a^{2**64}", 3, "2^64"), ("5^-1*a", 2, "zero"), ("b*(a-a)^-1", 8, "singular"),
    ("(" * 101 + "a" + ")" * 101, 101, "100 deep"), ("a+" * 5000 + "a", 10001, "10000")],
    ids=lambda value: str(value)[:12])
def test_a_mistake_gets_its_position(text, position, words):
    operands(5)
    message = refusal("eval", text, *FILES, "--field", 5, "-o", "w.npy")
    assert f"position {position} " in message and words in message


def test_the_limits_themselves_are_allowed():
    a, _, _ = operands(7)
    assert_array_equal(evaluate("(" * 100 + "a" + ")" * 100, 7)[0], a)
    assert_array_equal(evaluate("a+" * 4999 + "a", 7)[0], 5000 * a % 7)


@pytest.mark.parametrize("bindings, words", [
    (["a.npy"], "NAME=FILE"), (["a="], "NAME=FILE"), (["a=a.npy", "a=b.npy"], "two files"),
    (["a=missing.npy"], "missing.npy")])
def test_bad_names(bindings, words):
    operands(5)
    assert words in refusal("eval", "a", *bindings, "--field", 5, "-o", "w.npy")


def test_what_is_reinterpreted_gets_a_note():
    operands(16)
    arguments = ["agdmm-matrix", "eval", "a + 3*b", *FILES, "-o", "w.npy", "--field"]
    assert "position 5" in run(*arguments, 16).stderr
    assert "b.npy" in run(*arguments, 5).stderr
    assert run(*arguments, 17).stderr == ""


def test_memory_is_saved_by_more_products_or_else_refused():
    for name in "ab":
        run("agdmm-matrix", "random", "--field", 2, "--rows", 3000, "--cols", 3000,
            "--seed", ord(name), "-o", f"{name}.agdmm")
    dice = random.Random(1)
    words = ["*".join(dice.choices("ab", k=6)) for _ in range(14)]
    command = ["agdmm-matrix", "eval", "*".join(words + words[::-1]), "a=a.agdmm", "b=b.agdmm",
               "--no-verify", "--threads", 1]
    free = run_json(*command, "-o", "free.agdmm")
    tight = run_json(*command, "-o", "tight.agdmm", "--memory", "32M")
    assert free["products"] < tight["products"] and not free["verified"]
    assert Path("free.agdmm").read_bytes() == Path("tight.agdmm").read_bytes()

    np.save("tall.npy", np.ones((30000, 1), np.uint8))
    assert "--memory" in refusal("eval", "t*t'", "t=tall.npy", "--field", 3, "-o", "w.npy",
                                 "--memory", "64M")


def test_order():
    np.save("cycle.npy", np.roll(np.eye(12, dtype=int), 1, axis=0))
    np.save("ones.npy", np.ones((3, 3), dtype=int))
    np.save("wide.npy", np.ones((3, 4), dtype=int))
    assert run("agdmm-matrix", "order", "cycle.npy", "--field", 4, "--limit", 12).stdout == "12\n"
    assert run_json("agdmm-matrix", "order", "cycle.npy", "--field", 3) == {"order": 12}
    assert "limit of 11" in refusal("order", "cycle.npy", "--field", 4, "--limit", 11, status=1)
    assert "singular" in refusal("order", "ones.npy", "--field", 4)
    assert "3 x 4" in refusal("order", "wide.npy", "--field", 4)
