#!/bin/sh
# Usage: run.sh SOURCE_DIR SECONDS [TARGET...]
# Builds the fuzz targets with clang under ASan and UBSan in ./fuzz-build, and runs each in turn.
# An input that fails is left in fuzz-build/findings; once it is mended, keep it as a seed.
set -eu

source=$(cd "$1" && pwd)
seconds=$2
shift 2
if [ $# -eq 0 ]; then
    for seeds in "$source"/tests/fuzz/seeds/*; do
        set -- "$@" "${seeds##*/}"
    done
fi

# A source tree that is itself configured cannot serve a second build, but a copy can.
mkdir -p fuzz-build/findings
if [ -f "$source/config.status" ]; then
    make -s distdir distdir=fuzz-build/source
    source=$PWD/fuzz-build/source
fi

cd fuzz-build
if [ ! -f Makefile ]; then
    "$source/configure" -q --disable-shared --enable-static CC="${FUZZ_CC:-clang}" \
        CFLAGS='-O1 -g -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all'
fi
for target; do
    make -s "tests/fuzz/$target" FUZZ_ENGINE= LDFLAGS=-fsanitize=fuzzer
done

export ASAN_OPTIONS=allocator_may_return_null=1 OPENBLAS_NUM_THREADS=1
for target; do
    mkdir -p "corpus/$target"
    if ! "tests/fuzz/$target" -max_total_time="$seconds" -timeout=60 \
        -artifact_prefix="findings/$target-" "corpus/$target" "$source/tests/fuzz/seeds/$target" \
        2>"$target.log"; then
        tail -n 60 "$target.log"
        exit 1
    fi
    echo "$target: $(tail -n 1 "$target.log")"
done
