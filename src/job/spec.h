/* Everything that a user says about a job, from a manifest, from flags, or from both. */
#ifndef JOB_SPEC_H
#define JOB_SPEC_H

#include "code/planner.h"
#include "format/operands.h"
#include "job/drill.h"

enum finish {
    FINISH_RANK,
    FINISH_THRESHOLD
};

enum checkpoint_mode {
    CHECKPOINT_WHEN_LONG, /* once the job has run for a minute */
    CHECKPOINT_ALWAYS,
    CHECKPOINT_NEVER
};

/* The spec owns its strings. NULL means "not given". */
struct job_spec {
    const char *name;
    const char *field;
    const char *modulus;
    struct operand operands[2];
    const char *output;
    const char *format;
    struct code_request code;

    bool has_workers;
    uint32_t workers;
    uint32_t threads;
    enum finish finish;
    uint32_t retries;
    double timeout_seconds; /* 0 for none */

    const char *listen;
    const char *key; /* the path of a key file */
    bool insecure;
    const char *launch;
    uint32_t remote_workers; /* how many to plan for */
    double link_bytes_per_second;

    enum checkpoint_mode checkpoint;
    const char *jobs_dir;
    struct drills drills;
};

/* A spec with every default. */
agdmm_status job_spec_new(struct job_spec **spec);
void job_spec_free(struct job_spec *spec);

/* Fails if something required is missing, or two settings contradict each other. */
agdmm_status job_spec_check(const struct job_spec *spec);

/* The spec's workers on this host, for the planner. */
struct cluster job_spec_cluster(const struct job_spec *spec);

#endif
