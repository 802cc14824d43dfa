#!/bin/sh
# Runs one job under Slurm, with one worker on each node and the tracker on the first.
# The arguments are those of agdmm-job submit:
#
#     sbatch --nodes=8 slurm.sbatch job.json
#
# --mem=0 asks for all of each node's memory, which --exclusive does not include.
#
#SBATCH --job-name=agdmm
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --no-kill
set -eu

# Without the first three options, srun ends every worker when one of them dies.
launch='srun --no-kill --kill-on-bad-exit=0 --wait=0 --export=ALL --cpu-bind=none agdmm-worker'

exec agdmm-job submit --workers 0 --remote-workers "${SLURM_NTASKS:-$SLURM_JOB_NUM_NODES}" \
    --listen 'tcp://*:*' --launch "$launch" "$@"
