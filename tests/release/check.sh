#!/bin/bash
# Usage: check.sh [BUILD_DIR [PYTEST_OPTION...]]
# Holds a build (by default ./build, as quickstart.sh makes it) to the last release, and prints TAP.
# The release is built from git history, unless AGDMM_RELEASED names a tree of it that is already
# built and installed with --prefix=TREE/inst.
set -euo pipefail

release=74416d4
source=$(cd "$(dirname "$0")/../.." && pwd)
build=$(realpath -m "${1:-$source/build}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# require CLAIM COMMAND...: ends the suite with one failed test if the command fails.
require() {
    local claim=$1
    shift
    "$@" >"$work/log" 2>&1 && return
    echo "not ok 1 - $claim"
    tail -n 40 "$work/log" | sed 's/^/# /'
    echo "1..1"
    exit 1
}

find_release() {
    git -C "$source" cat-file -e "$release^{commit}" && return
    echo "This suite builds commit $release, which a shallow clone or a tarball lacks."
    echo "Run 'git fetch --unshallow', or use a full clone."
    return 1
}

build_release() (
    mkdir "$AGDMM_RELEASED" && cd "$AGDMM_RELEASED" &&
        git -C "$source" archive "$release" | tar -x &&
        ./autogen.sh &&
        ./configure --quiet --disable-dependency-tracking --disable-tests \
            --prefix="$PWD/inst" CFLAGS=-O0 &&
        make -s -j "$(nproc)" install
)

if [ -z "${AGDMM_RELEASED:-}" ]; then
    AGDMM_RELEASED=$work/released
    require "the history has the release" find_release
    require "the release builds" build_release
fi
require "the release is installed in $AGDMM_RELEASED/inst" ls "$AGDMM_RELEASED/inst/bin/agdmm-job"
require "this version builds in $build" \
    make -s -C "$build" -j "$(nproc)" all tests/support/pause_at.la

PYTHON=$(sed -n 's/^PYTHON = //p' "$build/Makefile")
require "configure found Python with pytest, NumPy and SciPy" test -n "$PYTHON"

AGDMM_RELEASED=$(realpath "$AGDMM_RELEASED") AGDMM_BUILD_DIR=$build PYTHON=$PYTHON \
    sh "$source/tests/support/run-pytest.sh" "$source/tests/release" "${@:2}"
