/* Everything that a user says about a job, from a manifest, from flags, or from both. */
#ifndef JOB_SPEC_SPEC_H
#define JOB_SPEC_SPEC_H

#include "job/spec/injection.h"
#include "plan/planner.h"
#include "store/operands.h"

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
    bool is_random[2]; /* an operand with no path that is not random has not been given */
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
    const char *launch;
    double link_bytes_per_second;
    uint32_t remote_workers; /* how many to plan for */
    enum exchange_mode exchange;
    bool insecure;

    size_t memory_bytes; /* 0 for what the host has available */
    const char *scratch;
    struct shape round; /* {0} leaves it to the planner */

    enum checkpoint_mode checkpoint;
    const char *jobs_dir;
    struct injections injections;
};

/* A spec with every default. */
agdmm_status job_spec_new(struct job_spec **spec);
void job_spec_free(struct job_spec *spec);

/*
 * Changes one setting, named as its flag ("transpose-a", "split") or as its manifest key
 * ("a.transpose", "code.split", "a.random.rows"). A switch takes "true" or "false".
 */
agdmm_status job_spec_set(struct job_spec *spec, const char *name, const char *value);

/* Fails if two settings contradict each other. */
agdmm_status job_spec_check_settings(const struct job_spec *spec);

/* Fails if an operand is missing. */
agdmm_status job_spec_check_operands(const struct job_spec *spec);

/* Both of those; also fails if the output is missing. */
agdmm_status job_spec_check(const struct job_spec *spec);

/* The spec's workers on this host, for the planner. */
struct cluster job_spec_cluster(const struct job_spec *spec);

#endif
