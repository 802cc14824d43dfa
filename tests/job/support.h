/* What the tests of src/job share. */
#ifndef TESTS_JOB_SUPPORT_H
#define TESTS_JOB_SUPPORT_H

#include "job/spec/spec.h"
#include "support/check.h"

/* A suite's .init and .fini: each test runs in a directory of its own, with jobs in ./jobs. */
void scratch_enter(void);
void scratch_leave(void);

void write_text_file(const char *path, const char *text);

/* The JSON of these three has ' for ". */
agdmm_status apply_manifest(struct job_spec *spec, const char *manifest);
struct job_spec *spec_of(const char *manifest);
void assert_json(const json_t *actual, const char *expected);

#endif
