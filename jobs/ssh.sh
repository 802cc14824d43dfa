#!/bin/sh
# A launcher that starts one worker on each host by ssh, which must not need a password:
#
#     agdmm-job submit job.json --listen 'tcp://*:*' --remote-workers 2 \
#         --launch './ssh.sh node1 node2'
set -eu

: "${1:?usage: agdmm-job submit --listen ENDPOINT --launch 'ssh.sh HOST...'}"
: "${AGDMM_CONNECT:?give this script to agdmm-job submit --launch}"

# The key goes through ssh's input, because every user can read a command line.
worker='read -r AGDMM_CONNECT; read -r AGDMM_KEY; read -r AGDMM_INSECURE
export AGDMM_CONNECT AGDMM_KEY AGDMM_INSECURE; exec agdmm-worker'

sessions=
for host; do
    printf '%s\n' "$AGDMM_CONNECT" "${AGDMM_KEY:-}" "${AGDMM_INSECURE:-}" |
        ssh -o BatchMode=yes -- "$host" "$worker" &
    sessions="$sessions $!"
done

# Fails only if every host does.
status=1
for session in $sessions; do
    if wait "$session"; then
        status=0
    fi
done
exit $status
