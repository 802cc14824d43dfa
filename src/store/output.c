#include "store/output.h"

#include <stdlib.h>

#include "base/memory.h"
#include "format/format.h"
#include "format/reader.h"
#include "format/writer.h"

struct output {
    const struct format *format;
    struct atomic_file *file;
    bool compress;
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

    status = atomic_file_open(path, 0, &made->file);
    if (status == AGDMM_OK && !made->compress)
        status = atomic_file_check_room(made->file, bytes);
    if (status == AGDMM_OK)
        *output = made;
    else
        output_close(made);
    return status;
}

agdmm_status output_commit(struct output *output, const struct matrix *matrix)
{
    struct writer *writer;

    TRY(writer_new(matrix, output->file, output->compress, &writer));
    output->format->write(writer);
    const agdmm_status status = writer_finish(writer);
    writer_free(writer);
    return status == AGDMM_OK ? atomic_file_commit(output->file) : status;
}

void output_close(struct output *output)
{
    if (output)
        atomic_file_close(output->file);
    free(output);
}
