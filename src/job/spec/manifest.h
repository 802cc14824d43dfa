/* Manifests: a job's settings as JSON. See agdmm-manifest(5). */
#ifndef JOB_SPEC_MANIFEST_H
#define JOB_SPEC_MANIFEST_H

#include "job/spec/spec.h"

enum {
    MANIFEST_VERSION = 1,
    MANIFEST_MAX_BYTES = 1 << 20
};

/* Applies a manifest ("-" is standard input) to the spec. Its paths are relative to the file. */
agdmm_status manifest_load(struct job_spec *spec, const char *path);

/* The same from memory. Paths are relative to `directory`, or left alone if that is NULL. */
agdmm_status manifest_parse(struct job_spec *spec, const char *bytes, size_t size,
                            const char *directory);

/* A manifest that repeats the job from any directory, without injected faults or jobs_dir. */
agdmm_status manifest_resolve(const struct job_spec *spec, json_t **manifest);

#endif
