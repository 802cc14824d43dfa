#!/bin/sh
# Runs one Criterion program and prints its results as TAP.
set -eu

# Without these, Criterion passes a test that leaked or had undefined behaviour.
export ASAN_OPTIONS="abort_on_error=1:allocator_may_return_null=1:${ASAN_OPTIONS:-}"
export UBSAN_OPTIONS="halt_on_error=1:abort_on_error=1:print_stacktrace=1:${UBSAN_OPTIONS:-}"
export OPENBLAS_NUM_THREADS=1
exec "$@" --tap=- --jobs=2
