/* The manifest and flags that submit, plan and simulate share. */
#ifndef CLI_JOB_OPTIONS_H
#define CLI_JOB_OPTIONS_H

#include "cli/command.h"
#include "job/spec/spec.h"

extern const struct cli_option job_spec_options[];

/* A table with --jobs-dir alone, for the commands that take an id. */
extern const struct cli_option jobs_dir_option[];

/* For the commands that need only the operands' shapes. */
extern const struct cli_option shape_option[];

/* Reads the manifest, if one is the command's operand, and then the flags over it. */
agdmm_status job_spec_from_arguments(const struct cli_arguments *arguments, struct job_spec **spec);

#endif
