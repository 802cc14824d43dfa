"""Runs the code in docs/recipes.md, section by section."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys

import pytest

from support.programs import BIN_DIR, SOURCE_DIR, TIME_LIMIT

RECIPES = (SOURCE_DIR / "docs/recipes.md").read_text()
SECTIONS = dict(section.split("\n", 1) for section in RECIPES.split("\n## ")[1:])
GALOIS_PYTHON = os.environ.get("AGDMM_GALOIS_PYTHON")  # CI sets it, and so never skips the recipe
INTERPRETERS = {"sh": ["sh", "-e"], "gap": ["gap", "-A", "-b", "-q", "--quitonbreak"],
                "galois": [GALOIS_PYTHON or sys.executable, "-"]}


@pytest.fixture(autouse=True)
def programs_on_path(monkeypatch):
    monkeypatch.setenv("PATH", str(BIN_DIR), prepend=os.pathsep)


def blocks(title):
    found = re.findall(r"^```(\w+)\n(.*?)^```", SECTIONS[title], flags=re.M | re.S)
    assert found
    return found


def interpret(language, code):
    result = subprocess.run(INTERPRETERS[language], input=code, capture_output=True, text=True,
                            timeout=TIME_LIMIT)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def follow(steps):
    variables = {}
    for language, code in steps:
        if language == "python":
            exec(code, variables)
        else:
            interpret(language, code)


def test_numpy():
    follow(step for step in blocks("NumPy") if "galois" not in step[1])


@pytest.mark.skipif(not GALOIS_PYTHON and not importlib.util.find_spec("galois"),
                    reason="needs galois, or AGDMM_GALOIS_PYTHON set to a Python that has it")
def test_galois():
    script = "".join(code for _, code in blocks("NumPy"))
    assert "import galois" in script
    interpret("galois", script)


@pytest.mark.skipif(not shutil.which("gap"), reason="needs GAP")
def test_gap_and_the_meataxe():
    if interpret("gap", 'TestPackageAvailability("atlasrep") = fail;').endswith("true\n"):
        pytest.skip("needs GAP's AtlasRep package")
    follow(blocks("GAP and the MeatAxe"))
    interpret("gap", """LoadPackage("atlasrep");;
        m := List(["g.m1", "g.m2", "abb.txt"], ScanMeatAxeFile);;
        Assert(0, m[1] * m[2] * m[2] = m[3]);""")


def test_quantum_codes():
    follow(blocks("Quantum codes"))
