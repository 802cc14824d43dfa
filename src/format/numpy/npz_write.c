#include "format/numpy/npz_write.h"

#include <string.h>

#include "format/numpy/npy_header.h"
#include "format/numpy/zip_writer.h"

/* The member being written. Its numbers gather in a buffer, since deflate is slow to call. */
struct npz_output {
    struct zip_writer zip;
    size_t width;
    size_t nonzeros; /* so far in this walk */
    size_t used;
    uint8_t buffer[32 << 10];
};

static void flush(struct npz_output *output)
{
    zip_writer_bytes(&output->zip, output->buffer, output->used);
    output->used = 0;
}

/* Stores all eight bytes, of which the next number overwrites those beyond the width. */
static inline void put_number(struct npz_output *output, uint64_t number)
{
    if (output->used + sizeof number > sizeof output->buffer)
        flush(output);
    memcpy(output->buffer + output->used, &number, sizeof number);
    output->used += output->width;
}

static void start_array(struct npz_output *output, const char *name, struct value_type type,
                        size_t dimensions, const size_t *shape)
{
    if (output->used > 0)
        flush(output);
    zip_writer_add_member(&output->zip, name);
    npy_header_make(type, dimensions, shape, output->buffer);
    output->used = NPY_WRITTEN_HEADER_BYTES;
    output->width = type.width;
    output->nonzeros = 0;
}

static void finish(struct npz_output *output)
{
    flush(output);
    zip_writer_finish(&output->zip);
}

static void put_entries(struct writer *writer, const struct entry_run *run, void *output)
{
    (void)writer;
    for (size_t i = 0; i < run->count; i++)
        put_number(output, run->elements[i]);
}

void npz_write_dense(struct writer *writer)
{
    struct npz_output output = {0};

    /* Dense entries are mostly random, so compression would cost much and gain little. */
    if (!zip_writer_start(&output.zip, writer, Z_NO_COMPRESSION))
        return;
    start_array(&output, "arr_0.npy", npy_element_type(writer->field), 2,
                (const size_t[]){writer->rows, writer->cols});
    writer_walk(writer, WALK_ROWS, put_entries, &output);
    finish(&output);
}

static void count_nonzeros(struct writer *writer, const struct entry_run *run, void *context)
{
    struct npz_output *output = context;

    (void)writer;
    for (size_t i = 0; i < run->count; i++)
        output->nonzeros += run->elements[i] != 0;
}

static void put_row_ends(struct writer *writer, const struct entry_run *run, void *context)
{
    struct npz_output *output = context;

    count_nonzeros(writer, run, output);
    if (run->ends_line)
        put_number(output, output->nonzeros);
}

static void put_columns(struct writer *writer, const struct entry_run *run, void *output)
{
    (void)writer;
    for (size_t i = 0; i < run->count; i++)
        if (run->elements[i] != 0)
            put_number(output, run->position + i);
}

static void put_nonzeros(struct writer *writer, const struct entry_run *run, void *output)
{
    (void)writer;
    for (size_t i = 0; i < run->count; i++)
        if (run->elements[i] != 0)
            put_number(output, run->elements[i]);
}

static void write_layout_and_shape(struct npz_output *output, const struct writer *writer)
{
    start_array(output, "format.npy", (struct value_type){.kind = 'S', .width = 3}, 0, NULL);
    put_number(output, 'c' | 's' << 8 | 'r' << 16);
    start_array(output, "shape.npy", (struct value_type){.kind = 'i', .width = 8}, 1,
                (const size_t[]){2});
    put_number(output, writer->rows);
    put_number(output, writer->cols);
}

void npz_write_sparse(struct writer *writer)
{
    const unsigned walk = WALK_ROWS | WALK_SPARSELY;
    struct npz_output output = {0};

    if (!zip_writer_start(&output.zip, writer, Z_BEST_SPEED))
        return;
    writer_walk(writer, walk, count_nonzeros, &output);

    const size_t nonzeros = output.nonzeros;
    const struct value_type index = {.kind = 'i', .width = nonzeros <= INT32_MAX ? 4 : 8};
    write_layout_and_shape(&output, writer);

    /* A walk does not visit rows that have no columns. */
    start_array(&output, "indptr.npy", index, 1, (const size_t[]){writer->rows + 1});
    for (size_t i = 0; i <= (writer->cols == 0 ? writer->rows : 0); i++)
        put_number(&output, 0);
    writer_walk(writer, walk, put_row_ends, &output);

    start_array(&output, "indices.npy", index, 1, &nonzeros);
    writer_walk(writer, walk, put_columns, &output);
    start_array(&output, "data.npy", npy_element_type(writer->field), 1, &nonzeros);
    writer_walk(writer, walk, put_nonzeros, &output);
    finish(&output);
}
