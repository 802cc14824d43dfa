/* MeatAxe text, as the Atlas of group representations has it: a header line, then the rows. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "format/format.h"
#include "format/meataxe/header.h"
#include "format/writer.h"

enum {
    LINE_WIDTH = 80,
    LETTERS = 26,
    MOST_PERMUTATIONS = 1 << 16
};

struct meataxe_file {
    struct meataxe_layout layout;
    size_t chosen; /* among the objects */
};

/* The objects are named 1, 2 and so on. */
static agdmm_status choose_object(struct reader *reader, struct meataxe_file *file)
{
    if (file->layout.objects > MOST_PERMUTATIONS)
        return FAIL(AGDMM_BAD_INPUT, "the header claims more than %d permutations",
                    MOST_PERMUTATIONS);
    for (size_t i = 0; i < file->layout.objects; i++) {
        struct phrase name;
        snprintf(name.text, sizeof name.text, "%zu", i + 1);
        if (choice_offer(&reader->choice, span_of(name.text)))
            file->chosen = i;
    }
    return choice_settle(&reader->choice);
}

static agdmm_status read_header(struct reader *reader)
{
    TRY(reader_add_details(reader, sizeof(struct meataxe_file)));
    struct meataxe_file *file = reader->details;

    TRY(meataxe_header_read(reader, &file->layout));
    TRY(choose_object(reader, file));

    const enum meataxe_body body = file->layout.body;
    if (body == MEATAXE_POSITIONS || body == MEATAXE_PERMUTATION)
        return reader_expect_text(reader, reader->rows * file->layout.objects, 2);
    return reader_expect_text(reader, reader->rows * reader->cols, body == MEATAXE_DIGITS ? 1 : 2);
}

/* Copies digits below `limit`, eight at a time while it can, and returns how many. */
static size_t take_digits(struct input *input, uint8_t *elements, size_t most, uint32_t limit)
{
    const uint64_t ones = UINT64_MAX / 255;
    const uint8_t *text = input->next;
    size_t count = 0;

    for (uint64_t word; count + sizeof word <= most; count += sizeof word) {
        memcpy(&word, text + count, sizeof word);
        word ^= '0' * ones;
        if ((word | (word + (0x80 - limit) * ones)) & 0x80 * ones)
            break;
        memcpy(elements + count, &word, sizeof word);
    }
    for (; count < most && (uint32_t)(text[count] ^ '0') < limit; count++)
        elements[count] = text[count] ^ '0';
    input->next += count;
    return count;
}

/* Meataxe64 writes A to Z for 10 to 35, and a to z for the last 26 elements. */
static bool take_letter(uint8_t letter, uint32_t order, uint32_t *element)
{
    if (letter >= 'A' && letter <= 'Z')
        *element = 10 + (uint32_t)(letter - 'A');
    else if (letter >= 'a' && letter <= 'z' && order > 10 + LETTERS)
        *element = order - LETTERS + (uint32_t)(letter - 'a');
    else
        return false;
    return *element < order;
}

static agdmm_status take_odd_digit(struct reader *reader, size_t index, uint32_t *element)
{
    const struct span digit = {reader->input.next, reader->input.next + 1};

    if (!take_letter(*digit.start, reader->label_limit, element)) {
        const agdmm_status status = reader_take_word(reader, digit, element);
        if (status != AGDMM_OK)
            return FAIL_WITHIN(status, "%s", sink_place(&reader->sink, index).text);
    }
    reader->input.next++;
    return AGDMM_OK;
}

/* Each row starts a line. A remark may follow a row, but more digits may not. */
static agdmm_status end_row(struct reader *reader)
{
    struct input *input = &reader->input;
    const size_t offset = input_offset(input);

    TRY(scan_skip_in_line(input));
    if (scan_at_line_end(input))
        return AGDMM_OK;
    if (input_offset(input) > offset && !number_is_meant(scan_window(input)))
        return scan_skip_rest_of_line(input);
    return FAIL(AGDMM_BAD_INPUT,
                "row %zu does not end with its line: it has too few or too many entries for the "
                "%zu columns of the MeatAxe header",
                reader->sink.line - 1, reader->cols);
}

static agdmm_status put_digit_run(struct reader *reader, size_t count)
{
    struct input *input = &reader->input;
    uint8_t elements[SINK_RUN];

    for (size_t filled = 0; filled < count;) {
        TRY(scan_skip_to_word(input));
        if (scan_at_end(input))
            return reader_truncated(reader, filled);

        const size_t taken =
            take_digits(input, elements + filled, count - filled, reader->label_limit);
        if (taken == 0) {
            TRY(take_odd_digit(reader, filled, reader->run));
            elements[filled] = (uint8_t)reader->run[0];
        }
        filled += size_max(taken, 1);
    }
    return sink_put(&reader->sink, elements, 1);
}

/* Blanks may not part these, since "12 13" would pass for four entries. */
static agdmm_status put_character_run(struct reader *reader, size_t count)
{
    struct input *input = &reader->input;

    for (size_t i = 0; i < count; i++) {
        const bool starts_row = reader->sink.position + i == 0;
        TRY(input_fill(input, 1));
        TRY(starts_row || *input->next == '\n' ? scan_skip_to_word(input) : AGDMM_OK);
        if (scan_at_end(input))
            return reader_truncated(reader, i);
        if (character_is(*input->next, CHARACTER_GAP))
            return FAIL(AGDMM_BAD_INPUT,
                        "MeatAxe mode 1 has one character for an entry, and no gaps; for numbers "
                        "with blanks between them, start the header with 6");
        TRY(take_odd_digit(reader, i, &reader->run[i]));
    }
    return sink_put(&reader->sink, reader->run, sizeof *reader->run);
}

static agdmm_status read_digits(struct reader *reader)
{
    for (size_t count; (count = sink_room(&reader->sink)) > 0;) {
        TRY(reader->label_limit < 10 ? put_digit_run(reader, count)
                                     : put_character_run(reader, count));
        if (reader->sink.position == 0)
            TRY(end_row(reader));
    }
    return AGDMM_OK;
}

/* Cells are filled from the right, so of numbers that touch only the first can be short. */
static agdmm_status scan_cell(struct reader *reader, size_t width, uint32_t *element)
{
    struct span word;
    size_t value;

    TRY(scan_word(&reader->input, &word));
    if (span_starts_with(word, "*") || span_mentions(word, "**"))
        return FAIL(AGDMM_BAD_INPUT, "zpr printed asterisks for an entry too wide for its cell; "
                                     "print the matrix with \"zpr FILE 6\"");
    if (span_length(word) > width && span_length(word) <= LINE_WIDTH &&
        *(word.end - width) != '0' && span_to_counts(word, 1, &value))
        reader->input.next = word.end = word.start + (span_length(word) - 1) % width + 1;
    return reader_take_word(reader, word, element);
}

static agdmm_status put_cell_run(struct reader *reader, size_t width)
{
    for (size_t i = 0; i < sink_room(&reader->sink); i++) {
        TRY(scan_skip_to_word(&reader->input));
        if (scan_at_end(&reader->input))
            return reader_truncated(reader, i);

        /* A leading 0 may be a cell of its own. */
        size_t value;
        if (*reader->input.next != '0' &&
            scan_plain_count(&reader->input, 0, reader->label_limit - 1, &value)) {
            reader->run[i] = (uint32_t)value;
            continue;
        }
        const agdmm_status status = scan_cell(reader, width, &reader->run[i]);
        if (status != AGDMM_OK)
            return FAIL_WITHIN(status, "%s", sink_place(&reader->sink, i).text);
    }
    return sink_put(&reader->sink, reader->run, sizeof *reader->run);
}

/* `is_taken` has a bit for each column if no two rows may share one, and is NULL otherwise. */
static agdmm_status read_positions(struct reader *reader, bool is_chosen, uint8_t *is_taken)
{
    for (size_t row = 0; row < reader->rows; row++) {
        size_t col;
        TRY(scan_skip_to_word(&reader->input));
        TRY(scan_count(&reader->input, "the column index", 1, reader->cols, &col));
        if (!is_chosen)
            continue;
        if (is_taken && is_taken[col / 8] >> col % 8 & 1)
            return FAIL(AGDMM_BAD_INPUT,
                        "%zu is the image of two points, so this is no permutation; for a map, "
                        "write the header \"13 1 %zu %zu\"",
                        col, reader->rows, reader->cols);
        if (is_taken)
            is_taken[col / 8] |= (uint8_t)(1 << col % 8);
        TRY(reader_add(reader, row, col - 1, 1));
    }
    return AGDMM_OK;
}

static agdmm_status read_permutations(struct reader *reader, const struct meataxe_file *file)
{
    uint8_t *is_taken = memory_array(reader->cols / 8 + 1, 1);
    agdmm_status status = is_taken ? AGDMM_OK : AGDMM_NO_MEMORY;

    for (size_t i = 0; i < file->layout.objects && status == AGDMM_OK; i++)
        status = read_positions(reader, i == file->chosen, is_taken);
    free(is_taken);
    return status;
}

/* People write "1 0 -1" or "1.0" even where the header calls for packed digits. */
static agdmm_status find_separate_numbers(struct input *input, bool *separate)
{
    struct span line;
    size_t packed;

    TRY(scan_skip_to_word(input));
    TRY(scan_peek_line(input, &line));

    const struct span first = span_take_word(&line);
    const bool all_digits = span_to_counts(first, 1, &packed);
    *separate = number_is_meant(first) && (!all_digits || span_length(first) == 1) &&
                number_is_meant(span_take_word(&line));
    return AGDMM_OK;
}

static agdmm_status read_entries(struct reader *reader)
{
    const struct meataxe_file *file = reader->details;
    const enum meataxe_body body = file->layout.body;
    const size_t width = file->layout.cell_width;
    bool separate = body != MEATAXE_DIGITS;

    if (body == MEATAXE_RESIDUES) {
        reader->label_limit = reader->field->characteristic;
        reader->reduces = true;
    }
    if (!separate)
        TRY(find_separate_numbers(&reader->input, &separate));

    if (body == MEATAXE_POSITIONS)
        TRY(read_positions(reader, true, NULL));
    else if (body == MEATAXE_PERMUTATION)
        TRY(read_permutations(reader, file));
    else if (!separate)
        TRY(read_digits(reader));
    else
        while (sink_room(&reader->sink) > 0)
            TRY(width ? put_cell_run(reader, width) : reader_scan_run(reader, 0, false));
    return reader_expect_end(reader);
}

/* Packed digits below GF(10), as zpr writes them; otherwise columns with a blank to spare. */
static size_t width_for(const struct field *field)
{
    return field->order < 10 ? 1 : writer_count_digits(field->order - 1) + 1;
}

static agdmm_status measure(const struct field *field, size_t rows, size_t cols, size_t *bytes)
{
    *bytes = size_multiply(rows * cols, width_for(field));
    return format_require_conway(field);
}

static void write_run(struct writer *writer, const struct entry_run *run, void *context)
{
    const size_t width = *(const size_t *)context;
    const size_t per_line = LINE_WIDTH / width;
    size_t on_line = run->position % per_line;
    uint8_t *to = writer_room(writer, run->count * (width + 1));

    for (size_t i = 0; i < run->count; i++) {
        uint32_t rest = run->elements[i];
        to[width - 1] = (uint8_t)('0' + rest % 10);
        for (size_t place = width - 1; place-- > 0;)
            to[place] = (rest /= 10) ? (uint8_t)('0' + rest % 10) : ' ';
        to += width;

        if (++on_line == per_line || (run->ends_line && i + 1 == run->count)) {
            *to++ = '\n';
            on_line = 0;
        }
    }
    writer_advance(writer, to);
}

/* The keyword header is the only one that every MeatAxe and AtlasRep read. */
static void write_matrix(struct writer *writer)
{
    size_t width = width_for(writer->field);

    writer_printf(writer, "matrix field=%u rows=%zu cols=%zu\n", writer->field->order, writer->rows,
                  writer->cols);
    writer_walk(writer, WALK_ROWS, write_run, &width);
}

/* Meataxe64's zcv takes only a numeric header. Its mode 1 has lines of exactly 80 entries. */
static void write_for_meataxe64(struct writer *writer)
{
    size_t width = width_for(writer->field);

    writer_printf(writer, MEATAXE_NUMERIC_HEADER "\n", (size_t)(width == 1 ? 1 : 6),
                  (size_t)writer->field->order, writer->rows, writer->cols);
    writer_walk(writer, WALK_ROWS, write_run, &width);
}

const struct format format_meataxe_text = {
    .name = "meataxe-text",
    .aliases = "meataxe",
    .extensions = "txt m1 m2 m3 m4 m5 m6 m7 m8 m9",
    .is_text = true,
    .has_names = true,
    .recognise = meataxe_header_recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .measure = measure,
    .write = write_matrix,
};

const struct format format_meataxe64_text = {
    .name = "meataxe64-text",
    .aliases = "zcv",
    .is_text = true,
    .has_names = true,
    .read_header = read_header,
    .read_entries = read_entries,
    .measure = measure,
    .write = write_for_meataxe64,
};
