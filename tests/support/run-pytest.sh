#!/bin/sh
# Runs one pytest file and prints its results as TAP (see tests/conftest.py).
set -eu

if [ -z "${PYTHON:-}" ]; then
    echo "1..0 # SKIP needs Python with pytest, NumPy and SciPy"
    exit 0
fi
export ASAN_OPTIONS="abort_on_error=1:allocator_may_return_null=1:${ASAN_OPTIONS:-}"
export UBSAN_OPTIONS="halt_on_error=1:abort_on_error=1:print_stacktrace=1:${UBSAN_OPTIONS:-}"
export OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=1 AGDMM_TEST_TAP=1
exec "$PYTHON" -m pytest -p no:terminal -p no:cacheprovider "$@"
