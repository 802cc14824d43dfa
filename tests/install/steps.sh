# shellcheck shell=bash
# Runs shell functions as the cases of a TAP test.

count=0
failures=0

step() {
    count=$((count + 1))

    # Inside a condition, set -e would be ignored.
    (
        set -e
        "$1"
    ) >log 2>&1
    local status=$?
    if [ $status -eq 0 ]; then
        echo "ok $count - ${1//_/ }"
    else
        failures=$((failures + 1))
        echo "not ok $count - ${1//_/ }"
        tail -n 40 log | sed 's/^/# /'
    fi
}

# skip NAME REASON
skip() {
    count=$((count + 1))
    echo "ok $count - ${1//_/ } # SKIP $2"
}

end_steps() {
    echo "1..$count"
    [ $failures -eq 0 ]
}
