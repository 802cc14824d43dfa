#!/bin/bash
# Runs the tests of every kernel on emulated intrinsics, whatever this processor has. Prints TAP.
set -euo pipefail
cd "$(dirname "$0")/../.."
build=$PWD/build-emulated

# An emulated build has intrinsics where a real one has assembly. For each function of
# instructions.h, this gives the mnemonics, their encodings, and sources that do not commute.
instructions() {
    local bytes=$1 flags name
    read -ra flags <<<"$2"
    shift 2
    {
        echo "#define VECTOR_BYTES $bytes"
        echo '#include "kernel/templates/instructions.h"'
        for name; do
            echo "vector call_$name(vector s, vector a, vector b) { return $name(s, a, b); }"
        done
    } | gcc -O2 -Isrc -Iinclude -I"$build/real" "${flags[@]}" -c -x c - -o "$build/calls.o"
    objdump -d -w "$build/calls.o" | awk -F '\t' '
        $3 ~ /v(p|g|f)/ { sub(/^\{vex\} */, "", $3); split($3, words, /[ ,]+/)
                          first = words[2] ~ /^\$/ ? 3 : 2
                          print words[1], substr($2, 1, 2) == "62" ? "evex" : "vex",
                                words[1] ~ /^v(padd|pxor|fmadd)/ ? "" : words[first] words[first + 1] }'
}

agrees() {
    local bytes=$1 options=$2 assembly intrinsics
    shift 2
    assembly=$(instructions "$bytes" "$options" "$@")
    intrinsics=$(instructions "$bytes" "$options -DEMULATE_INTRINSICS" "$@")
    if [ "$(wc -l <<<"$assembly")" -ge $# ] && [ "$assembly" = "$intrinsics" ]; then
        echo "ok - the assembly of $* is what GCC makes of their intrinsics"
    else
        echo "not ok - the assembly of $* differs from their intrinsics"
        diff <(echo "$assembly") <(echo "$intrinsics") || true
    fi
}

mkdir -p "$build/real"
if [ "$(uname -m)" = x86_64 ]; then
    echo '#include <immintrin.h>' >"$build/real/emulated_intrinsics.h"
    agrees 32 -march=haswell add_word_pairs add_byte_pairs add_double_products
    agrees 32 '-march=alderlake -DWITH_VNNI' add_word_pairs add_byte_quads add_square_products
    agrees 64 -march=icelake-server add_word_pairs add_byte_quads add_low_products add_looked_up
fi

cd "$build"
../configure --quiet --enable-emulation --disable-shared CFLAGS=-O1 >&2
make -s -j "$(nproc)" tests/field/unit tests/matrix/unit >/dev/null
for suite in field matrix; do
    # A kernel that is skipped here is tested nowhere.
    "tests/$suite/unit" --tap=- | sed 's/^ok\(.*\)# SKIP/not ok\1/'
done
