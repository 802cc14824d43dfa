/*
 * How a tracker starts a local worker: `agdmm-worker --connect ENDPOINT --threads T`, with the
 * arena open as a fixed descriptor and "<worker number>,<tracker's pid>" in the environment.
 * A second variable has the plan's spare bytes. Such a worker serves that one job, and dies with
 * the tracker.
 */
#ifndef WORKER_LOCAL_H
#define WORKER_LOCAL_H

#define LOCAL_WORKER_VARIABLE "AGDMM_LOCAL_WORKER"
#define LOCAL_SPARE_VARIABLE "AGDMM_LOCAL_SPARE"

enum {
    LOCAL_WORKER_ARENA_DESCRIPTOR = 3
};

#endif
