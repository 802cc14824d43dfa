"""The linter's check of the order of includes, on small trees that break the rule."""

import subprocess
import sys
from pathlib import Path

import pytest

from support.programs import SOURCE_DIR

PAGE = """# Architecture

## Folders

| Folder | Its job |
|---|---|
| `low` | comes first |
| `high/one`, `high/two` | may include `low` |

## Another table

| `other` | is no folder |
"""

TREE = {
    "docs/architecture.md": PAGE,
    "src/low/low.h": "#include <stdio.h>\n",
    "src/low/low.c": '#include "low/low.h"\n/* #include "high/one/high.h" */\n',
    "src/high/one/high.h": '#include "low/low.h"\n',
    "src/high/two/high.c": '#include "high/one/high.h"\n',
}


def problems(changes):
    for name, text in {**TREE, **changes}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    result = subprocess.run([sys.executable, SOURCE_DIR / ".ci/include_order.py", "."],
                            capture_output=True, text=True)
    assert result.returncode == (1 if result.stderr else 0)
    return result.stderr.splitlines()


def test_a_tree_in_order_passes():
    assert problems({}) == []


@pytest.mark.parametrize("file, line", [
    ("src/low/new.c", '#include "high/one/high.h"'),
    ("src/low/new.h", "#  include <high/one/high.h>"),
    ("src/low/deep/new.inc", '#include "../../high/one/high.h"'),
])
def test_an_include_of_a_later_folder_fails(file, line):
    problem, = problems({file: f"\n{line}\n"})
    assert problem.startswith(f"{file}:2: low includes") and "high is listed below it" in problem


def test_the_table_gives_the_order():
    swapped = "\n## Folders\n| `high` |\n| `low` |\n"
    problem, = problems({"docs/architecture.md": swapped})
    assert problem.startswith("src/high/one/high.h:1: high includes low/low.h")


def test_a_folder_that_is_not_in_the_table_fails():
    problem, = problems({"src/new/new.c": ""})
    assert problem.startswith("src/new is missing from the table")


def test_a_row_without_its_folder_fails():
    problem, = problems({"docs/architecture.md": PAGE.replace("| `low`", "| `old` |\n| `low`")})
    assert "lists src/old, which does not exist" in problem
