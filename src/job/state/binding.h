/* The file that ties a checkpoint to a field, operands and a code, by their checksums. */
#ifndef JOB_STATE_BINDING_H
#define JOB_STATE_BINDING_H

#include "code/code.h"
#include "store/store.h"

/* What a job multiplies, and how. */
struct bound_job {
    const struct code *code;
    const struct store *operands; /* A and B */
    uint32_t threads;
};

agdmm_status binding_save(const char *path, const struct bound_job *job);

/* Sets *found to false if the file is missing or damaged. Fails if it is of another job. */
agdmm_status binding_check(const char *path, const struct bound_job *job, bool *found);

/*
 * In a checkpoint of version 1, a result has the same header as the binding. This fills a matrix of
 * its shape, unless it sets *found to false because the file is of another kind.
 */
agdmm_status binding_load_old_result(const char *path, uint32_t share, struct matrix *result,
                                     bool *found);

#endif
