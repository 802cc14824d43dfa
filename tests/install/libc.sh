#!/bin/bash
# Usage: libc.sh musl-gcc
#        libc.sh gcc --sysroot=ROOT -BROOT/usr/lib64
# Builds the programs and the library with the compiler given, for another C library than this
# host's, and without openblas.pc. Run autogen.sh first. musl-gcc is in Debian's musl-tools, and
# conda-forge's sysroot_linux-64=2.28 has the glibc of RHEL 8.
#
# This host's ZeroMQ and the like were built for its own C library. So they lend their headers,
# and the linker gets empty functions of the same names: the result is not for running.
set -euo pipefail

compiler=("${@:?usage: libc.sh COMPILER [OPTION...]}")
source=$(realpath "$(dirname "$0")/../..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir include lib

# imitate PACKAGE LIBRARY HEADER...
imitate() {
    local package=$1 library=$2
    shift 2
    for header; do
        ln -s "$(pkg-config --variable=includedir "$package")/$header" include/
    done
    nm --dynamic --defined-only "$(cc -print-file-name="lib$library.so")" |
        sed -n 's/.* T \([A-Za-z][A-Za-z0-9_]*\).*/void \1(void) {}/p' |
        "${compiler[@]}" -shared -fPIC -x c - -o "lib/lib$library.so"
    printf 'Name:\nDescription:\nVersion: %s\nCflags: -isystem %s\nLibs: -L%s -l%s\n' \
        "$(pkg-config --modversion "$package")" "$work/include" "$work/lib" "$library" \
        >"lib/$package.pc"
}

imitate libzmq zmq zmq.h
imitate jansson jansson jansson.h jansson_config.h
imitate zlib z zlib.h zconf.h
imitate libxxhash xxhash xxhash.h
imitate libzip zip zip.h zipconf.h

# Optimising would double the time.
PKG_CONFIG_PATH='' PKG_CONFIG_LIBDIR=$work/lib "$source/configure" --quiet --disable-tests \
    --disable-dependency-tracking --enable-werror --host="$(cc -dumpmachine)" \
    CC="${compiler[*]}" CFLAGS=-O0
make -s -k -j "$(nproc)"
