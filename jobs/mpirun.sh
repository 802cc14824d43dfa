#!/bin/sh
# Runs one job with the tracker on this host, and workers that Open MPI starts, spread over the
# hosts of the allocation or of $OMPI_MCA_orte_default_hostfile. No MPI call is made.
#
#     mpirun.sh 8 job.json
set -eu

workers=${1:?usage: mpirun.sh WORKERS [arguments of agdmm-job submit]}
shift

# Without --enable-recovery, mpirun ends every worker when one of them dies.
# -x passes a variable on by its name, which keeps the key out of every command line.
launch="mpirun -n $workers --map-by node --bind-to none --enable-recovery \
-x AGDMM_CONNECT -x AGDMM_KEY agdmm-worker"

exec agdmm-job submit --workers 0 --remote-workers "$workers" \
    --listen 'tcp://*:*' --launch "$launch" "$@"
