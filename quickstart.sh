#!/bin/sh
# From a fresh Debian or Ubuntu machine to a running job: installs what is missing, builds in
# ./build, and runs the demo or the tests.
set -eu
cd "$(dirname "$0")"

packages="build-essential autoconf automake libtool pkg-config
    libzmq3-dev libjansson-dev libopenblas-dev zlib1g-dev libxxhash-dev libzip-dev
    libcriterion-dev python3-pytest python3-numpy python3-scipy"

usage() {
    cat <<END
usage: ./quickstart.sh COMMAND

  demo    multiply over GF(16) on 40 workers, six of which never answer
  test    run the tests
  build   only install the dependencies and build
END
}

say() {
    echo "quickstart: $*" >&2
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        say "this needs root, and sudo is missing; as root, run: apt-get install$missing"
        exit 1
    fi
}

install_packages() {
    if ! command -v apt-get >/dev/null; then
        say "this is not Debian or Ubuntu, so nothing is installed; configure will name what it lacks"
        return
    fi
    missing=
    for package in $packages; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing="$missing $package"
    done
    [ -n "$missing" ] || return 0

    say "installing$missing"
    as_root apt-get update -qq || say "some package lists are out of date; trying with them"
    # shellcheck disable=SC2086 # a list of words
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        $missing >/dev/null
}

# Sets $build. Autoconf cannot build apart from a source tree that is itself configured.
build_programs() {
    build=build
    [ ! -f config.status ] || build=.
    say "building in $build/"
    [ -x configure ] || ./autogen.sh
    if [ ! -f "$build/Makefile" ]; then
        mkdir -p "$build"
        (cd "$build" && "$OLDPWD/configure" --quiet)
    fi
    make -s -C "$build" -j "$(nproc)" V=0 >&2
}

case ${1:-} in
demo | test | build) ;;
-h | --help)
    usage
    exit 0
    ;;
*)
    usage >&2
    exit 2
    ;;
esac

install_packages
build_programs
case $1 in
demo)
    say "running $build/agdmm-job submit jobs/demo.json"
    "$build/agdmm-job" submit jobs/demo.json -o "$build/demo-product.npy"
    ;;
test)
    # Many tests spend their time waiting for workers that are meant to be slow.
    make -s -C "$build" -j "$(($(nproc) + 2))" check
    ;;
esac
