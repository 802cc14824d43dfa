#!/bin/bash
# Installs the last commit in every way that is promised, and prints TAP. Takes a few minutes.
# Run as root, it does the work as the user nobody. It needs git; the aarch64 job also needs
# gcc-aarch64-linux-gnu, libc6-dev-arm64-cross, qemu-user and apt, and is skipped without them.
#
# The steps are run by name, each in a shell of its own that stops at the first failure.
# shellcheck disable=SC2317
set -uo pipefail

prints_nothing() {
    local output
    output=$("$@")
    echo "$output"
    [ -z "$output" ]
}

# Optimising would double the time, and the other builds of CI do that.
build() {
    local source=$1
    shift
    "$source/configure" --quiet --disable-dependency-tracking CFLAGS=-O0 "$@"
    make -s -j "$(nproc)"
}

# run_main_job OUTPUT COMMAND...: Hermitian shares over GF(16), some of which never return.
run_main_job() {
    local output=$1
    shift
    "$@" submit "$work/job.json" -o "$output" --json >"$output.json"
    grep '"verified": true' "$output.json"
}

# With the source and the build gone, PREFIX must hold all that a job and a C program need.
use_installation() {
    local prefix=$1
    run_main_job "$prefix.npy" "$prefix/bin/agdmm-job"
    "$prefix/bin/agdmm-job" plan "$(find "$prefix" -name demo.json)"

    export PKG_CONFIG_PATH=$prefix/lib/pkgconfig LD_LIBRARY_PATH=$prefix/lib
    read -ra flags < <(pkg-config --cflags --libs agdmm)
    cc -o "$prefix-example" "$prefix/share/doc/agdmm/examples/job.c" "${flags[@]}"
    "$prefix-example"

    if [ -f /usr/include/gap/gap_all.h ]; then
        env -u LD_LIBRARY_PATH gap -l ";$prefix/lib/gap" -A -q --quitonbreak <<<'
            LoadPackage("agdmm");; a := RandomMat(9, 9, GF(4));; Assert(0, AgdmmProduct(a, a) = a^2);'
    fi
}

clone_installs() {
    cd clone
    ./autogen.sh
    build . --prefix="$work/from-clone"
    make -s install
}

building_leaves_git_clean() {
    prints_nothing git -C clone status --porcelain
}

tarball_has_every_file() {
    make -s -C clone dist
    mkdir tarball
    tar -xf clone/agdmm-*.tar.gz -C tarball --strip-components=1
    git -C clone ls-files ':!.*' ':!*/.*' | sort >in-git
    find tarball ! -type d -printf '%P\n' | sort >in-tarball
    prints_nothing comm -23 in-git in-tarball
}

clone_runs_without_its_source() {
    rm -rf clone
    use_installation "$work/from-clone"
}

tarball_builds_from_a_read_only_source() {
    export CONFIG_SHELL=/bin/sh
    chmod -R a-w tarball
    mkdir native
    cd native
    build ../tarball --prefix="$work/from-tarball" --disable-tests
}

destdir_takes_everything() {
    make -s -C native install DESTDIR="$work/stage"
    test ! -e from-tarball
    make -s -C native install
    diff -r --no-dereference from-tarball "stage$work/from-tarball"
}

uninstall_leaves_nothing() {
    test -x "stage$work/from-tarball/bin/agdmm-job"
    make -s -C native uninstall DESTDIR="$work/stage"
    prints_nothing find stage ! -type d
}

distclean_leaves_nothing() {
    make -s -C native distclean
    prints_nothing find native ! -type d
}

aarch64_builds() {
    local root=$work/arm64/root
    local libraries=$root/usr/lib/aarch64-linux-gnu
    tarball/tests/install/sysroot.sh arm64 arm64
    mkdir cross
    cd cross
    export CONFIG_SHELL=/bin/sh PKG_CONFIG_SYSROOT_DIR=$root
    export PKG_CONFIG_LIBDIR=$libraries/pkgconfig:$libraries/openblas-serial/pkgconfig
    build ../tarball --host=aarch64-linux-gnu --prefix="$work/aarch64" --disable-tests --enable-werror \
        CC="aarch64-linux-gnu-gcc --sysroot=$root" LDFLAGS="-Wl,-rpath-link,$libraries"
    make -s install
}

tarball_runs_without_its_source() {
    chmod -R u+w tarball
    rm -rf tarball native cross
    use_installation "$work/from-tarball"
}

# The kernel cannot start an aarch64 worker by itself, so a script stands in for it.
aarch64_gives_the_same_products() {
    export QEMU_LD_PREFIX=$work/arm64/root AGDMM_WORKER=$work/emulated-worker
    export QEMU_SET_ENV=LD_LIBRARY_PATH=/usr/lib/aarch64-linux-gnu/openblas-serial
    printf '#!/bin/sh\nexec qemu-aarch64 "%s" "$@"\n' "$work/aarch64/bin/agdmm-worker" >"$AGDMM_WORKER"
    chmod +x "$AGDMM_WORKER"
    run_main_job aarch64.npy qemu-aarch64 aarch64/bin/agdmm-job
    cmp aarch64.npy from-tarball.npy

    for order in 3 251 65521; do
        from-tarball/bin/agdmm-matrix random --field $order --rows 150 --cols 150 --seed 1 -o A.npy
        qemu-aarch64 aarch64/bin/agdmm-job submit --field $order -a A.npy -b A.npy -o C.npy --workers 2
        from-tarball/bin/agdmm-matrix verify --field $order -a A.npy -b A.npy -c C.npy
    done
}

write_manifest() {
    cat >job.json <<'END'
{"field": 16,
 "a": {"random": {"rows": 300, "cols": 200, "seed": 1}},
 "b": {"random": {"rows": 200, "cols": 400, "seed": 2}},
 "code": {"curve": "hermitian", "construction": "apery", "split": [4, 1, 4], "shares": 40},
 "workers": 4, "retries": 0, "timeout": 120, "inject": ["drop=0,5,9"]}
END
}

cross_step() {
    if hash aarch64-linux-gnu-gcc qemu-aarch64 apt-get 2>/dev/null; then
        step "$1"
    else
        skip "$1" "needs a cross compiler, qemu-user and apt"
    fi
}

run_steps() {
    export HOME=$work AGDMM_JOBS_DIR=$work/jobs
    cd "$work" || exit
    # shellcheck source=tests/install/steps.sh
    . clone/tests/install/steps.sh
    write_manifest
    step clone_installs
    step building_leaves_git_clean
    step tarball_has_every_file
    step clone_runs_without_its_source
    step tarball_builds_from_a_read_only_source
    step destdir_takes_everything
    step uninstall_leaves_nothing
    step distclean_leaves_nothing
    cross_step aarch64_builds
    step tarball_runs_without_its_source
    cross_step aarch64_gives_the_same_products
    end_steps
}

if [ "${1:-}" = --in ]; then
    work=$2
    run_steps
    exit
fi

work=$(mktemp -d) || exit
trap 'chmod -R u+w "$work"; rm -rf "$work"' EXIT
git clone --quiet --no-hardlinks "$(dirname "$0")/../.." "$work/clone" || exit
cp "$0" "$work/check.sh"

as_user=()
if [ "$(id -u)" -eq 0 ]; then
    chown -R nobody: "$work"
    as_user=(setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups)
fi
"${as_user[@]}" bash "$work/check.sh" --in "$work"
