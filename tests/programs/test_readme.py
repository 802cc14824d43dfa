"""The README's commands work, and the documents' links lead somewhere."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from support import oracle
from support.programs import BIN_DIR, SOURCE_DIR, TIME_LIMIT

README = SOURCE_DIR / "README.md"


def test_the_commands_run_as_written(monkeypatch):
    """All but quickstart.sh, which runs these tests, and whose demo CI runs."""
    monkeypatch.setenv("PATH", str(BIN_DIR), prepend=os.pathsep)
    for block in re.findall(r"^```sh\n(.*?)^```", README.read_text(), flags=re.M | re.S):
        if "quickstart.sh" not in block:
            subprocess.run(["sh", "-ec", block], check=True, timeout=TIME_LIMIT)

    a, b, c = (np.load(f"{name}.npy") for name in "ABC")
    assert np.array_equal(c[::200, ::50], oracle.product(a[::200], b[:, ::50], 16))
    assert "<svg" in Path("report.html").read_text()


@pytest.mark.parametrize("page", [README, *sorted((SOURCE_DIR / "docs").glob("*.md"))],
                         ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists()
