/*
 * MacKay's alist, for sparse binary matrices: "cols rows", the largest weights, every column's and
 * row's weight, then the rows in each column and the columns in each row, from 1.
 */
#include "format/sparse/alist.h"

#include <stdlib.h>

#include "base/memory.h"
#include "format/format.h"
#include "format/writer.h"

/* The columns, or the rows. */
struct alist_half {
    const char *name;
    const char *index_name; /* of what its lists hold */
    size_t count;
    size_t largest_weight;
    uint32_t *weights;
    uint64_t digest; /* of the set of positions that it lists */
};

/* A 2 x 2 matrix with a full row and column makes eight lines of two small numbers. */
static bool may_be_two_by_two(struct span start)
{
    size_t lines = 0;
    size_t pair[2];

    for (struct span line; lines <= 8 && !span_is_empty(line = span_take_line(&start)); lines++) {
        const size_t least = lines < 2 ? 2 : lines < 4 ? 1 : 0;
        if (!span_to_counts(line, 2, pair) || size_max(pair[0], pair[1]) > 2 ||
            size_min(pair[0], pair[1]) < least || pair[0] == 0)
            return false;
    }
    return lines == 8;
}

static bool recognise(struct span start)
{
    struct span rest = start;
    const struct span first = span_take_until(&rest, '\n');
    size_t shape[3];
    size_t largest[2];

    if ((!span_to_counts(first, 2, shape) && !span_to_counts(first, 3, shape)) ||
        !span_to_counts(span_take_line(&rest), 2, largest) || largest[0] > shape[1] ||
        largest[1] > shape[0])
        return false;

    /* The preview may end inside a long line. */
    const struct span weights = span_take_line(&rest);
    const size_t count = span_count_words(weights);
    if (count != 2)
        return count > 0 && (count == shape[0] || (count > 2 && weights.end == start.end));

    /* With two columns, it takes a line of another length to rule out a table. */
    if (shape[0] != 2)
        return false;
    const size_t row_weights = span_count_words(span_take_line(&rest));
    if (row_weights != 2)
        return row_weights > 0 && (row_weights == shape[1] || span_is_empty(rest));
    for (int list = 0; list < 4 && shape[1] == 2; list++)
        if (span_count_words(span_take_line(&rest)) == 1)
            return true;
    return may_be_two_by_two(start) &&
           !span_contains(span_trim(first, CHARACTER_GAP), CHARACTER_DELIMITER);
}

static agdmm_status refuse_other_fields(void)
{
    return FAIL(AGDMM_BAD_INPUT, "this is not a plain binary alist, and the non-binary kinds "
                                 "disagree about their values; save it as Matrix Market");
}

agdmm_status alist_read_shape(struct reader *reader)
{
    struct input *input = &reader->input;

    TRY(scan_count(input, "the number of columns", 0, READER_MOST_LINES, &reader->cols));
    TRY(scan_count(input, "the number of rows", 0, READER_MOST_LINES, &reader->rows));
    TRY(scan_skip_in_line(input));
    if (!scan_at_line_end(input))
        return refuse_other_fields();
    if (reader->rows > reader->cols)
        reader_note(reader,
                    "the alist reads as %zu x %zu, taller than wide; if it was written rows first, "
                    "as by the ldpc Python package, the matrix meant is the transpose of that",
                    reader->rows, reader->cols);
    return reader_expect_text(reader, reader->cols, 2);
}

static agdmm_status read_header(struct reader *reader)
{
    if (may_be_two_by_two(scan_window(&reader->input)))
        TRY(format_settle_doubt(reader, "a 2 x 2 alist"));
    TRY(alist_read_shape(reader));
    return reader_expect_text(reader, reader->rows + reader->cols, 2);
}

static agdmm_status scan_next(struct input *input, const char *what, size_t least, size_t most,
                              size_t *count)
{
    TRY(scan_skip_to_word(input));
    return scan_count(input, what, least, most, count);
}

/* The array grows as weights arrive, since a pipe's header may claim any number. */
static agdmm_status read_weights(struct input *input, struct alist_half *side, size_t other_count)
{
    size_t capacity = 0;

    for (size_t i = 0; i < side->count; i++) {
        size_t weight;
        TRY(scan_next(input, "a weight", 0, size_min(side->largest_weight, other_count), &weight));

        uint32_t *weights = memory_grow(side->weights, &capacity, i + 1, sizeof *weights);
        if (!weights)
            return AGDMM_NO_MEMORY;
        side->weights = weights;
        weights[i] = (uint32_t)weight;
        input_allow(input, size_min(side->largest_weight, other_count));
    }
    return scan_line_end(input, "the last weight");
}

/* Skips the zeros that pad a short list, which some files omit. */
static agdmm_status skip_padding(struct input *input, bool across_lines)
{
    for (;;) {
        size_t zero;
        TRY(across_lines ? scan_skip_to_word(input) : scan_skip_in_line(input));
        TRY(input_fill(input, 2));
        if (input->next[0] != '0' || character_is_digit(input->next[1]))
            return AGDMM_OK;
        TRY(scan_count(input, "the padding", 0, 0, &zero));
    }
}

/* A sum of well-mixed positions is the same in any order, and differs for another set. */
static uint64_t mix_position(size_t row, size_t col)
{
    uint64_t mixed = ((uint64_t)row << 32 | col) + 1;

    for (int round = 0; round < 3; round++)
        mixed = (mixed ^ mixed >> 31) * UINT64_C(0x9e3779b97f4a7c15);
    return mixed;
}

/* The columns' lists make the matrix, and the rows' lists must repeat it. */
static agdmm_status take_position(struct sink *sink, size_t row, size_t col, bool is_repeat)
{
    uint32_t entry;

    if (sink_peek(sink, row, col, &entry) && (entry != 0) != is_repeat)
        return is_repeat ? FAIL(AGDMM_BAD_INPUT,
                                "the halves of the alist disagree: the list of column %zu lacks "
                                "row %zu",
                                col + 1, row + 1)
                         : FAIL(AGDMM_BAD_INPUT, "row %zu is listed twice", row + 1);
    return is_repeat ? AGDMM_OK : sink_add(sink, row, col, 1, false);
}

static agdmm_status read_lists(struct reader *reader, struct alist_half *side, bool of_rows)
{
    struct input *input = &reader->input;

    for (size_t list = 0; list < side->count; list++) {
        if (side->weights[list] == 0)
            continue;
        TRY(skip_padding(input, true));
        for (size_t i = 0; i < side->weights[list]; i++) {
            size_t index;
            TRY(scan_next(input, side->index_name, 1, of_rows ? reader->cols : reader->rows,
                          &index));

            const size_t row = of_rows ? list : index - 1;
            const size_t col = of_rows ? index - 1 : list;
            TRY(take_position(&reader->sink, row, col, of_rows));
            side->digest += mix_position(row, col);
        }
        TRY(skip_padding(input, false));
        if (!scan_at_line_end(input))
            return FAIL(AGDMM_BAD_INPUT, "the list of %s %zu does not match its weight, %u",
                        side->name, list + 1, side->weights[list]);
    }
    return skip_padding(input, true);
}

static agdmm_status read_sides(struct reader *reader, struct alist_half *cols,
                               struct alist_half *rows)
{
    struct input *input = &reader->input;

    TRY(scan_next(input, "the largest column weight", 0, READER_MOST_LINES, &cols->largest_weight));
    TRY(scan_count(input, "the largest row weight", 0, READER_MOST_LINES, &rows->largest_weight));
    TRY(read_weights(input, cols, rows->count));
    TRY(read_weights(input, rows, cols->count));
    TRY(read_lists(reader, cols, false));
    TRY(read_lists(reader, rows, true));
    if (cols->digest != rows->digest)
        return FAIL(AGDMM_BAD_INPUT, "the halves of the alist disagree: the rows' lists leave out "
                                     "an entry of the columns' lists");
    if (character_is_digit(*input->next))
        return FAIL_WITHIN(refuse_other_fields(), "too many entries");
    return reader_expect_end(reader);
}

static agdmm_status read_entries(struct reader *reader)
{
    struct alist_half cols = {
        .name = "column", .index_name = "the row index", .count = reader->cols};
    struct alist_half rows = {
        .name = "row", .index_name = "the column index", .count = reader->rows};
    const agdmm_status status = read_sides(reader, &cols, &rows);

    free(cols.weights);
    free(rows.weights);
    return status;
}

static agdmm_status measure(const struct field *field, size_t rows, size_t cols, size_t *bytes)
{
    *bytes = 4 * (rows + cols);
    if (field->order != 2 || rows == 0 || cols == 0)
        return FAIL(AGDMM_BAD_INPUT,
                    "an alist holds a matrix over GF(2) that is not empty, not %zu x %zu over %s; "
                    "write .mtx or .sms",
                    rows, cols, field->name);
    return AGDMM_OK;
}

static void put_number(struct writer *writer, size_t number, bool is_last)
{
    uint8_t *to = writer_room(writer, WRITER_NUMBER_BYTES);

    writer_advance(writer, writer_put_number(to, (uint32_t)number, is_last ? '\n' : ' '));
}

static void weigh_run(struct writer *writer, const struct entry_run *run, void *context)
{
    struct alist_half *side = context;

    (void)writer;
    for (size_t i = 0; i < run->count; i++)
        side->weights[run->line] += run->elements[i];
    side->largest_weight = size_max(side->largest_weight, side->weights[run->line]);
}

struct listing {
    size_t length; /* of every list, with its padding */
    size_t written;
};

static void list_run(struct writer *writer, const struct entry_run *run, void *context)
{
    struct listing *listing = context;

    for (size_t i = 0; i < run->count; i++)
        if (run->elements[i])
            put_number(writer, run->position + i + 1, ++listing->written == listing->length);
    if (!run->ends_line)
        return;
    while (listing->written < listing->length)
        put_number(writer, 0, ++listing->written == listing->length);
    listing->written = 0;
}

static void write_sides(struct writer *writer, struct alist_half sides[2])
{
    static const unsigned walks[] = {WALK_COLUMNS | WALK_SPARSELY, WALK_ROWS | WALK_SPARSELY};

    for (size_t side = 0; side < 2; side++)
        writer_walk(writer, walks[side], weigh_run, &sides[side]);
    writer_printf(writer, "%zu %zu\n%zu %zu\n", writer->cols, writer->rows, sides[0].largest_weight,
                  sides[1].largest_weight);
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i < sides[side].count; i++)
            put_number(writer, sides[side].weights[i], i + 1 == sides[side].count);
    for (size_t side = 0; side < 2; side++)
        writer_walk(writer, walks[side], list_run,
                    &(struct listing){.length = size_max(sides[side].largest_weight, 1)});
}

static void write_matrix(struct writer *writer)
{
    struct alist_half sides[] = {
        {.count = writer->cols, .weights = memory_array(writer->cols, sizeof(uint32_t))},
        {.count = writer->rows, .weights = memory_array(writer->rows, sizeof(uint32_t))},
    };

    if (sides[0].weights && sides[1].weights)
        write_sides(writer, sides);
    else
        writer->status = AGDMM_NO_MEMORY;
    free(sides[0].weights);
    free(sides[1].weights);
}

const struct format format_alist = {
    .name = "alist",
    .extensions = "alist",
    .shape_hint = ALIST_SHAPE_HINT,
    .is_text = true,
    .implies_gf2 = true,
    .recognise = recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .measure = measure,
    .write = write_matrix,
};
