"""A product that comes out wrong in this very process is never written."""

from pathlib import Path

import numpy as np
import pytest

from support.jobs import Product
from support.programs import BUILD_DIR, run

BROKEN = {"AGDMM_OPENBLAS": str(BUILD_DIR / "tests/guest/.libs/unlocked_blas.so"),
          "AGDMM_KERNEL": "portable", "BLAS_IS_BROKEN": "1"}


@pytest.mark.parametrize("flags", [[], ["--round", "256x512x256"]], ids=str)
def test_multiply_checks_before_it_writes(flags):
    product = Product(65537, (300, 400, 256))
    Path("C.npy").write_text("precious")
    result = run("agdmm-matrix", "multiply", *product.flags, *flags, env=BROKEN, status=1)
    assert "failed its check" in result.stderr
    assert Path("C.npy").read_text() == "precious"

    run("agdmm-matrix", "multiply", *product.flags, *flags, "--no-verify", env=BROKEN)
    assert not np.array_equal(np.load("C.npy"), product.expected)
