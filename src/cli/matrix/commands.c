#include "cli/matrix/commands.h"

#include "base/host/limits.h"
#include "base/sizes.h"
#include "base/threads/parallel.h"
#include "cli/print.h"
#include "format/format.h"
#include "store/atomic_file.h"

const struct cli_option matrix_field_options[] = {
    {"field", 0, "Q", "the field, as 16, 2^4 or GF(16), if no file states it"},
    {"modulus", 0, "M", "as 0x11b or x^2+2x+2; by default the files', else Conway's"},
    {0},
};

const struct cli_option matrix_format_option[] = {
    {"format", 0, "NAME", "the output's format, where its extension does not say"},
    {0},
};

const struct cli_option matrix_memory_options[] = {
    {"memory", 0, "SIZE", "the most that it holds, as 512M or 8G; by default what is available"},
    {"scratch", 0, "DIR", "where what does not fit goes; by default beside the output"},
    {0},
};

const struct cli_option matrix_work_options[] = {
    {"threads", 0, "T", "threads to use; by default one for each processor"},
    {"json", 0, NULL, "print the result as one JSON document"},
    {0},
};

agdmm_status matrix_read_threads(const struct cli_arguments *arguments, uint32_t *threads)
{
    uint64_t count = size_min(parallel_processors(), PARALLEL_MAX_THREADS);

    TRY(cli_count(arguments, "threads", 1, PARALLEL_MAX_THREADS, &count));
    *threads = (uint32_t)count;
    return AGDMM_OK;
}

agdmm_status matrix_require_output(const struct cli_arguments *arguments, const char **path)
{
    TRY(cli_require(arguments, "output", path));
    if (cli_has(arguments, "json") && atomic_file_is_stdout(*path))
        return FAIL(AGDMM_BAD_INPUT,
                    "the product and --json cannot share standard output; give -o a file");
    return AGDMM_OK;
}

agdmm_status matrix_files_open(const struct cli_arguments *arguments, const struct operand *list,
                               size_t count, const char *output_path, struct matrix_files *files)
{
    size_t memory_bytes = 0;

    if (cli_has(arguments, "memory"))
        TRY(budget_parse_memory("--memory", cli_value(arguments, "memory"), &memory_bytes));
    files->budget = budget_of_memory(memory_bytes);
    TRY(budget_set_scratch(&files->budget, cli_value(arguments, "scratch"), output_path));
    return operands_open_within(list, count, cli_value(arguments, "field"),
                                cli_value(arguments, "modulus"), &files->budget, &files->operands);
}

agdmm_status matrix_files_open_output(const struct cli_arguments *arguments, const char *path,
                                      size_t rows, size_t cols, struct matrix_files *files)
{
    const char *name = cli_value(arguments, "format");
    const struct format *usual = operands_format(files->operands, 0);

    TRY(output_open(path, name, usual, operands_field(files->operands), rows, cols,
                    &files->output));

    const char *note = format_output_note(path, name, usual);
    if (note)
        print_message("%s", note);
    return AGDMM_OK;
}

agdmm_status matrix_files_check_disks(const struct matrix_files *files, struct disk_needs needs)
{
    const char *note = disk_memory_note(files->budget.scratch.text, &needs);

    if (files->output)
        output_add_needs(files->output, &needs);
    TRY(disk_check_room(files->budget.scratch.text, &needs));
    if (note)
        print_message("%s", note);
    return AGDMM_OK;
}

agdmm_status matrix_files_take_all(struct matrix_files *files, size_t count, uint32_t threads)
{
    struct disk_needs needs = {.output_needs_spools = true};
    size_t rooms[COUNT_OF(files->stores)];
    size_t room = budget_matrix_bytes(files->budget.memory_bytes, threads);

    room -= size_min(operands_held_bytes(files->operands), room);
    for (size_t index = 0; index < count; index++) {
        const struct operand_sizes sizes = operands_sizes(files->operands, index);

        rooms[index] = room;
        if (sizes.packed > room)
            disk_needs_add_spool(&needs, sizes.to_spool);
        else if (sizes.held == 0)
            room -= sizes.packed;
    }
    TRY(matrix_files_check_disks(files, needs));
    for (size_t index = 0; index < count; index++)
        TRY(operands_take(files->operands, index, rooms[index], &files->stores[index]));
    matrix_files_print_notes(files, count);
    return AGDMM_OK;
}

void matrix_files_print_notes(const struct matrix_files *files, size_t count)
{
    for (size_t index = 0; index < count; index++)
        if (operands_note(files->operands, index))
            print_message("%s", operands_note(files->operands, index));
}

agdmm_status matrix_files_write(struct matrix_files *files, const struct store *store)
{
    return output_commit_store(files->output, store,
                               budget_buffer_bytes(files->budget.memory_bytes));
}

void matrix_files_close(struct matrix_files *files)
{
    for (size_t index = 0; index < COUNT_OF(files->stores); index++)
        store_close(&files->stores[index]);
    output_close(files->output);
    operands_close(files->operands);
}
