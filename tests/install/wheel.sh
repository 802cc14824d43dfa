#!/bin/bash
# Installs the Python package of the last commit with pip, in every way that is promised, and prints
# TAP. It needs git, and Debian's python3-venv, python3-wheel-whl, python3-setuptools and
# python3-wheel, but no package index.
#
# The steps are run by name, each in a shell of its own that stops at the first failure.
# shellcheck disable=SC2317
set -uo pipefail

# Optimising would double the time.
export CFLAGS=-O0 PIP_NO_INDEX=1 PIP_FIND_LINKS=/usr/share/python-wheels PIP_NO_CACHE_DIR=1

# install NAME PIP-ARGUMENT...: into a new virtual environment, which sees the system's NumPy.
install() {
    local name=$1
    shift
    /usr/bin/python3 -m venv --system-site-packages "$name"
    "$name/bin/pip" install "$@"
}

runs_a_job() {
    env -i PATH= AGDMM_JOBS_DIR="$PWD/jobs" "$1/bin/python" - <<'END'
import os, agdmm, numpy as np
a = np.arange(6000).reshape(60, 100) % 251
job = agdmm.submit(a, a.T, field=251, workers=4, tolerate=1, inject="stall=0")
assert (job.product == a @ a.T % 251).all() and not os.listdir("jobs")
assert agdmm.__file__.startswith(os.getcwd())
assert os.path.exists(os.path.join(agdmm.__path__[0], "py.typed"))
END
}

a_checkout_installs_without_build_isolation() {
    install from-checkout --no-build-isolation ./clone
    test -z "$(git -C clone status --porcelain)"
}

a_git_url_installs() {
    install from-git "git+file://$PWD/clone"
}

an_sdist_installs() {
    (cd clone && /usr/bin/python3 -c 'from setuptools import build_meta as b; b.build_sdist("..")')
    tar -tf agdmm-*.tar.gz | grep '^[^/]*/configure$'
    install from-sdist agdmm-*.tar.gz
}

each_runs_a_job_without_the_source() {
    rm -rf clone agdmm-*.tar.gz
    for name in from-checkout from-git from-sdist; do
        runs_a_job $name
    done
}

work=$(mktemp -d) || exit
trap 'rm -rf "$work"' EXIT
git clone --quiet "$(dirname "$0")/../.." "$work/clone" && cd "$work" || exit

# shellcheck source=tests/install/steps.sh
. clone/tests/install/steps.sh
step a_checkout_installs_without_build_isolation
step a_git_url_installs
step an_sdist_installs
step each_runs_a_job_without_the_source
end_steps
