/*
 * C-MeatAxe binary: q, rows and columns as 32-bit integers, then the packed rows. A permutation has
 * -1, its degree and 1, then the image of each point as a 32-bit integer.
 */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "format/format.h"
#include "format/meataxe/packing.h"
#include "format/writer.h"

enum {
    LARGEST_ORDER_OF_ANY_BUILD = 65536,
    PERMUTATION = -1,
    LARGEST_DEGREE = 1 << 20 /* its images are held in memory; its matrix takes 128 GiB or more */
};

static const char *other_object(int32_t first_word)
{
    switch (first_word) {
    case -2:
        return "a polynomial";
    case -3:
        return "a bit string";
    case -8:
        return "an integer matrix";
    default:
        return NULL;
    }
}

static bool is_prime_power(int32_t number)
{
    int32_t prime = 2;

    while (number % prime != 0)
        prime++;
    while (number % prime == 0)
        number /= prime;
    return number == 1;
}

/* There is no magic number, but no text starts with the zero bytes of so small a word. */
static bool recognise(struct span start)
{
    int32_t word;

    if (span_length(start) < sizeof word)
        return false;
    memcpy(&word, start.start, sizeof word);
    return word == PERMUTATION || other_object(word) ||
           (word >= 2 && word <= LARGEST_ORDER_OF_ANY_BUILD && is_prime_power(word));
}

/* Any file of small 32-bit integers starts like this format, so a message says what was assumed. */
static agdmm_status as_meataxe(agdmm_status status)
{
    return status == AGDMM_OK ? status : FAIL_WITHIN(status, "read as C-MeatAxe binary");
}

static agdmm_status open_permutation(struct reader *reader, size_t degree, int32_t count)
{
    if (count != 1)
        return FAIL(AGDMM_BAD_INPUT,
                    "the header promises %d permutations; keep one permutation in a file", count);
    if (degree > LARGEST_DEGREE)
        return FAIL(AGDMM_BAD_INPUT,
                    "a permutation of degree %zu is too large for a matrix; the limit is %d",
                    degree, LARGEST_DEGREE);
    TRY(reader_set_shape(reader, degree, degree));
    return reader_expect_bytes(reader, degree * sizeof(uint32_t));
}

static agdmm_status open_matrix(struct reader *reader, uint32_t order, size_t rows, size_t cols)
{
    TRY(reader_set_shape(reader, rows, cols));
    TRY(reader_state_field(reader, order));

    const bool has_wide_entries = rows * cols > 0 && !reader->input.compressed &&
                                  input_bound(&reader->input) == 2 * rows * cols;
    if (order > PACKING_LARGEST_ORDER || has_wide_entries)
        return FAIL(AGDMM_BAD_INPUT, "the file is from the MeatAxe's build for large fields, which "
                                     "stores logarithms; turn it into text with zpr");
    return reader_expect_bytes(reader, rows * divide_up(cols, packing_entries_per_byte(order)));
}

static agdmm_status read_header(struct reader *reader)
{
    int32_t header[3];
    size_t taken;

    TRY(input_read(&reader->input, header, sizeof header, &taken));
    if (taken < sizeof header)
        return FAIL(AGDMM_BAD_INPUT, "truncated at byte %zu, inside the MeatAxe header", taken);
    if (other_object(header[0]))
        return FAIL(AGDMM_BAD_INPUT,
                    "the MeatAxe file holds %s, not a matrix over a field; convert it with zcf",
                    other_object(header[0]));
    if (header[0] == PERMUTATION)
        return as_meataxe(open_permutation(reader, (uint32_t)header[1], header[2]));
    return as_meataxe(
        open_matrix(reader, (uint32_t)header[0], (uint32_t)header[1], (uint32_t)header[2]));
}

/* Points count from 0, but from 1 in files of older versions, which the absence of 0 shows. */
static agdmm_status add_images(struct reader *reader, const uint32_t *images, bool *is_image)
{
    const size_t degree = reader->rows;
    size_t first = 1;

    for (size_t point = 0; point < degree; point++)
        first = size_min(first, images[point]);
    for (size_t point = 0; point < degree; point++) {
        const size_t image = images[point] - first;
        if (image >= degree || is_image[image])
            return FAIL(AGDMM_BAD_INPUT,
                        "row %zu: the image %u is %s, so this is no permutation of %zu points; the "
                        "file is damaged",
                        point, images[point], image >= degree ? "out of range" : "repeated",
                        degree);
        is_image[image] = true;
        TRY(reader_add(reader, point, image, 1));
    }
    return AGDMM_OK;
}

static agdmm_status read_images(struct reader *reader, uint32_t *images)
{
    size_t taken;

    TRY(input_read(&reader->input, images, reader->rows * sizeof *images, &taken));
    if (taken < reader->rows * sizeof *images)
        return FAIL(AGDMM_BAD_INPUT, "truncated after %zu of %zu points; save or copy it again",
                    taken / sizeof *images, reader->rows);
    return AGDMM_OK;
}

static agdmm_status read_permutation(struct reader *reader)
{
    uint32_t *images = memory_array(reader->rows, sizeof *images);
    bool *is_image = memory_array(reader->rows, sizeof *is_image);
    agdmm_status status = images && is_image ? read_images(reader, images) : AGDMM_NO_MEMORY;

    if (status == AGDMM_OK)
        status = add_images(reader, images, is_image);
    free(images);
    free(is_image);
    return status;
}

static agdmm_status read_matrix(struct reader *reader)
{
    struct input *input = &reader->input;
    struct byte_packing packing;

    packing_prepare(&packing, reader->stated->order, FIRST_ENTRY_HIGHEST);
    for (size_t count; (count = sink_room(&reader->sink)) > 0;) {
        const size_t size = divide_up(count, packing.per_byte);
        TRY(input_fill(input, size));
        if (input_available(input) < size)
            return reader_truncated(reader, input_available(input) * packing.per_byte);
        TRY(packing_put_run(&packing, reader, input->next));
        input->next += size;
    }
    return AGDMM_OK;
}

/* Only a permutation states no field. */
static agdmm_status read_entries(struct reader *reader)
{
    TRY(as_meataxe(reader->stated ? read_matrix(reader) : read_permutation(reader)));
    return as_meataxe(reader_expect_end(reader));
}

static agdmm_status measure(const struct field *field, size_t rows, size_t cols, size_t *bytes)
{
    if (field->order > PACKING_LARGEST_ORDER)
        return FAIL(AGDMM_BAD_INPUT,
                    "MeatAxe binary holds fields of up to %d elements, not %s; use --format "
                    "meataxe-text",
                    PACKING_LARGEST_ORDER, field->name);
    *bytes = rows * divide_up(cols, packing_entries_per_byte(field->order));
    return format_require_conway(field);
}

static void write_run(struct writer *writer, const struct entry_run *run, void *packing)
{
    uint8_t *to = writer_room(writer, run->count);

    writer_advance(writer, packing_pack(packing, run->elements, run->count, to));
}

static void write_matrix(struct writer *writer)
{
    const uint32_t header[] = {writer->field->order, (uint32_t)writer->rows,
                               (uint32_t)writer->cols};
    struct byte_packing packing;

    packing_prepare(&packing, writer->field->order, FIRST_ENTRY_HIGHEST);
    writer_bytes(writer, header, sizeof header);
    writer_walk(writer, WALK_ROWS, write_run, &packing);
}

const struct format format_meataxe_binary = {
    .name = "meataxe-binary",
    .aliases = "meataxe-bin",
    .extensions = "b1 b2 b3 b4 b5 b6 b7 b8 b9",
    .recognise = recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .measure = measure,
    .write = write_matrix,
};
