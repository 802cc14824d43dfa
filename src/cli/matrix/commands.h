/* The commands of agdmm-matrix, and the options and files that they share. */
#ifndef CLI_MATRIX_COMMANDS_H
#define CLI_MATRIX_COMMANDS_H

#include "cli/command.h"
#include "store/operands.h"
#include "store/output.h"

extern const struct cli_command matrix_multiply_command;
extern const struct cli_command matrix_verify_command;
extern const struct cli_command matrix_eval_command;
extern const struct cli_command matrix_order_command;
extern const struct cli_command matrix_kernels_command;
extern const struct cli_command matrix_calibrate_command;
extern const struct cli_command matrix_random_command;
extern const struct cli_command matrix_convert_command;
extern const struct cli_command matrix_info_command;

/* --field and --modulus. */
extern const struct cli_option matrix_field_options[];

/* --format. */
extern const struct cli_option matrix_format_option[];

/* --memory and --scratch. */
extern const struct cli_option matrix_memory_options[];

/* --threads and --json. */
extern const struct cli_option matrix_work_options[];

agdmm_status matrix_read_threads(const struct cli_arguments *arguments, uint32_t *threads);

/* Reads -o, which must leave standard output to --json. */
agdmm_status matrix_require_output(const struct cli_arguments *arguments, const char **path);

/* The files of a command. {0} is safe to close. */
struct matrix_files {
    struct budget budget;
    struct operands *operands;
    struct store stores[3]; /* the operands that have been taken */
    struct output *output;
};

/* Opens operands over the field, and within the memory, that the options name. */
agdmm_status matrix_files_open(const struct cli_arguments *arguments, const struct operand *list,
                               size_t count, const char *output_path, struct matrix_files *files);

/* Opens the output, by default in the format of the first operand. */
agdmm_status matrix_files_open_output(const struct cli_arguments *arguments, const char *path,
                                      size_t rows, size_t cols, struct matrix_files *files);

/* Fails unless the disks have room for these scratch files and for the output. */
agdmm_status matrix_files_check_disks(const struct matrix_files *files, struct disk_needs needs);

/* Takes all operands: into memory as long as they fit there, and the others on disk. */
agdmm_status matrix_files_take_all(struct matrix_files *files, size_t count, uint32_t threads);

void matrix_files_print_notes(const struct matrix_files *files, size_t count);
agdmm_status matrix_files_write(struct matrix_files *files, const struct store *store);
void matrix_files_close(struct matrix_files *files);

#endif
