"""The Python package of the build tree, for this process and for its children."""

import importlib
import os
import sys

import pytest

from support.programs import BUILD_DIR

if "-fsanitize" in os.environ.get("CFLAGS", ""):
    pytest.skip("Python and GAP cannot load a sanitized library", allow_module_level=True)

sys.path.insert(0, str(BUILD_DIR / "python"))
os.environ["PYTHONPATH"] = sys.path[0]
agdmm = importlib.import_module("agdmm")
