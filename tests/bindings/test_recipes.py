"""The recipes that need no more than the tests do. test_ecosystem.py runs the others."""

import re

from support.package import agdmm
from support.programs import SOURCE_DIR
from support.recipes import SECTIONS, follow, interpret, needs_gap


def test_every_recipe_has_a_test():
    tests = "".join(path.read_text() for path in (SOURCE_DIR / "tests/bindings").glob("*.py"))
    assert set(re.findall(r'follow\("(.*?)"', tests)) >= set(SECTIONS)


def test_the_readme():
    (code,) = re.findall(r"^```python\n(.*?)^```", (SOURCE_DIR / "README.md").read_text(),
                         flags=re.M | re.S)
    assert interpret("python", code + "print((job.product == c).all())") == "True\n"


def test_numpy():
    follow("NumPy")
    assert agdmm.load("C.agdmm").shape == (300, 300)


def test_a_pool_of_processes():
    assert follow("A pool of processes") == "True\n"


def test_quantum_codes():
    assert follow("Quantum codes").startswith("verified")


@needs_gap
def test_gap():
    follow("GAP")


@needs_gap
def test_words():
    printed = follow("Words in MeatAxe files")
    assert printed == interpret("gap", """LoadPackage("atlasrep");;
        a := ScanMeatAxeFile("g.m1");; b := ScanMeatAxeFile("g.m2");;
        Assert(0, ScanMeatAxeFile("w.m1") = a * b^2 + TransposedMat(b));
        Print(Order(a * b * a * b * b), "\\n", Order(Comm(a, b)), "\\n");""")
