#!/bin/sh
# Runs one job with the tracker on this host, and workers that Open MPI 4 or 5 starts. They are
# spread over the hosts of the allocation, or of the file that $OMPI_MCA_orte_default_hostfile or
# $PRTE_MCA_prte_default_hostfile names. No MPI call is made.
#
#     mpirun.sh 8 job.json
set -eu

workers=${1:?usage: mpirun.sh WORKERS [arguments of agdmm-job submit]}
shift

# Version 4 reads the first of these variables, and version 5 the second.
hostfile=${OMPI_MCA_orte_default_hostfile:-${PRTE_MCA_prte_default_hostfile:-}}
if [ -n "$hostfile" ]; then
    export OMPI_MCA_orte_default_hostfile="$hostfile" PRTE_MCA_prte_default_hostfile="$hostfile"
fi

# Without this and --enable-recovery, mpirun ends every worker when one of them fails or dies.
export PRTE_MCA_state_base_error_non_zero_exit=0

# -x passes a variable on by its name, which keeps the key out of every command line.
launch="mpirun -n $workers --map-by node --bind-to none --enable-recovery \
-x AGDMM_CONNECT -x AGDMM_KEY agdmm-worker"

exec agdmm-job submit --workers 0 --remote-workers "$workers" \
    --listen 'tcp://*:*' --launch "$launch" "$@"
