/* The map stage: a process that finds a tracker, works on its job, and waits for the next. */
#ifndef WORKER_WORKER_H
#define WORKER_WORKER_H

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"

struct key;

/* Receives one line for the worker's log. */
typedef void worker_logger(const char *line);

struct worker_options {
    const char *endpoint;
    const struct key *key; /* NULL for none */
    uint32_t threads;
    size_t memory_bytes;   /* 0 for what the host has available */
    bool once;             /* leave after one job */
    double wait_seconds;   /* for a job to begin; may be INFINITY */
    double rejoin_seconds; /* with `once`: to rejoin the job after the connection broke */
    worker_logger *log;    /* may be NULL */
};

/* Returns AGDMM_OK when its one job is over, or when no other followed within `wait_seconds`. */
agdmm_status worker_run(const struct worker_options *options);

/* Serves the tracker that started this process. `setting` is LOCAL_WORKER_VARIABLE's value. */
agdmm_status worker_run_local(const char *endpoint, uint32_t threads, const char *setting);

#endif
