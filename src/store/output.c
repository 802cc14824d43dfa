#include "store/output.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/threads/cancel.h"
#include "format/format.h"
#include "format/reader.h"
#include "format/writer.h"
#include "store/atomic_file.h"
#include "store/budget.h"

struct output {
    const struct format *format;
    struct atomic_file *file;
    bool compress;
    size_t least_bytes;
};

static agdmm_status measure(const struct format *format, const struct field *field, size_t rows,
                            size_t cols, size_t *bytes)
{
    if (rows > READER_MOST_LINES || cols > READER_MOST_LINES)
        return FAIL(AGDMM_BAD_INPUT, "a file holds at most %d rows and columns, not %zu x %zu",
                    READER_MOST_LINES, rows, cols);
    return format->measure ? format->measure(field, rows, cols, bytes) : AGDMM_OK;
}

agdmm_status output_open(const char *path, const char *format_name, const struct format *fallback,
                         const struct field *field, size_t rows, size_t cols,
                         struct output **output)
{
    const struct format *format;
    size_t bytes = 0;

    *output = NULL;
    agdmm_status status = format_for_output(path, format_name, fallback, &format);
    if (status == AGDMM_OK)
        status = measure(format, field, rows, cols, &bytes);
    if (status != AGDMM_OK)
        return FAIL_WITHIN(status, "%s", path);

    struct output *made = memory_array(1, sizeof *made);
    if (!made)
        return AGDMM_NO_MEMORY;
    made->format = format;
    made->compress = format_path_is_gzip(path);
    made->least_bytes = made->compress ? 0 : bytes;

    status = atomic_file_open(path, 0, &made->file);
    if (status == AGDMM_OK)
        status = atomic_file_check_room(made->file, made->least_bytes);
    if (status == AGDMM_OK)
        *output = made;
    else
        output_close(made);
    return status;
}

void output_add_needs(const struct output *output, struct disk_needs *needs)
{
    needs->output_directory = atomic_file_directory(output->file);
    needs->output_bytes = output->least_bytes;
}

static agdmm_status lend(const void *store, struct window window, struct matrix *entries)
{
    return store_borrow(store, window, entries);
}

static agdmm_status append(void *file, const void *bytes, size_t size)
{
    TRY(cancel_check());
    return atomic_file_write(file, bytes, size);
}

agdmm_status output_commit_store(struct output *output, const struct store *store,
                                 size_t buffer_bytes)
{
    const struct store transpose = store_transposed(store);
    const struct writer_plan plan = {.field = store->field,
                                     .rows = store->rows,
                                     .cols = store->cols,
                                     .lend = lend,
                                     .matrix = store,
                                     .transpose = &transpose,
                                     .band_bytes = buffer_bytes,
                                     .append = append,
                                     .file = output->file,
                                     .compress = output->compress};
    struct writer *writer;

    TRY(writer_new(&plan, &writer));
    output->format->write(writer);
    const agdmm_status status = writer_finish(writer);
    writer_free(writer);
    return status == AGDMM_OK ? atomic_file_commit(output->file) : status;
}

agdmm_status output_commit(struct output *output, const struct matrix *matrix)
{
    const struct store store = store_of_matrix(matrix);

    return output_commit_store(output, &store, budget_buffer_bytes(SIZE_MAX));
}

void output_close(struct output *output)
{
    if (output)
        atomic_file_close(output->file);
    free(output);
}
