/* Matrix Market: an array by columns, or a list of positions; and QDistRnd's extension, MTXE. */
#include <string.h>

#include "format/format.h"
#include "format/matrix_market/header.h"
#include "format/writer.h"

static agdmm_status read_header(struct reader *reader)
{
    TRY(reader_add_details(reader, sizeof(struct market_header)));
    struct market_header *header = reader->details;

    TRY(market_header_read(reader, header));
    reader->by_columns = header->is_array;
    reader->format = header->is_array        ? &format_matrix_market_array
                     : header->has_exponents ? &format_mtxe
                                             : &format_matrix_market;
    return reader_expect_text(reader, header->entries, header->is_array ? 2 : 4);
}

static agdmm_status read_array(struct reader *reader, enum symmetry symmetry)
{
    const struct sink *sink = &reader->sink;

    for (size_t count; (count = sink_room(sink)) > 0;) {
        const size_t first_listed =
            symmetry == SYMMETRY_GENERAL ? 0 : sink->line + (symmetry == SYMMETRY_SKEW);
        const size_t unlisted =
            size_min(first_listed - size_min(sink->position, first_listed), count);

        memset(reader->run, 0, unlisted * sizeof *reader->run);
        TRY(reader_scan_run(reader, unlisted, true));
    }
    if (symmetry != SYMMETRY_GENERAL)
        TRY(sink_mirror(&reader->sink, symmetry == SYMMETRY_SKEW));
    return AGDMM_OK;
}

static agdmm_status scan_exponent(struct reader *reader, uint32_t *element)
{
    const struct field *field = reader->field;
    struct span word;
    struct number number;
    size_t exponent;

    if (scan_plain_count(&reader->input, 0, field->order - 2, &exponent)) {
        *element = field->exp[exponent];
        return AGDMM_OK;
    }
    TRY(scan_word(&reader->input, &word));
    TRY(number_parse(word, field->order - 1, &number));
    if (number.negative && number.magnitude != 1)
        return FAIL(AGDMM_BAD_INPUT,
                    "%s is not an exponent; under \"%% Field: %s\" the value k means x^k, and -1 "
                    "means zero",
                    span_phrase(word).text, field->name);
    *element = number.negative ? 0 : field->exp[number.residue];
    return AGDMM_OK;
}

/* `triangles` gathers a bit for each side of the diagonal that has had an entry. */
static agdmm_status add_mirrored(struct reader *reader, size_t row, size_t col, uint32_t element,
                                 unsigned *triangles)
{
    const bool skew = ((const struct market_header *)reader->details)->symmetry == SYMMETRY_SKEW;

    if (row == col && skew && element != 0)
        return FAIL(AGDMM_BAD_INPUT, "a skew-symmetric file cannot have an entry on the diagonal");
    if (row == col)
        return reader_add(reader, row, col, element);

    *triangles |= row > col ? 1 : 2;
    if (*triangles == 3)
        return FAIL(AGDMM_BAD_INPUT,
                    "entries on both sides of the diagonal are ambiguous when the banner declares "
                    "a symmetry; list one triangle, or declare the file general");
    TRY(reader_add(reader, row, col, element));
    return reader_add(reader, col, row, skew ? field_negate(reader->field, element) : element);
}

static agdmm_status read_positions(struct reader *reader, const struct market_header *header)
{
    struct input *input = &reader->input;
    unsigned triangles = 0;

    for (size_t entry = 0; entry < header->entries; entry++) {
        size_t row;
        size_t col;
        uint32_t element = 1;

        TRY(scan_skip_to_word(input));
        if (scan_at_end(input))
            return FAIL(AGDMM_BAD_INPUT,
                        "the file ends after %zu of the %zu entries that its header promises; it "
                        "is truncated, or the header is wrong",
                        entry, header->entries);
        TRY(scan_count(input, "the row index", 1, reader->rows, &row));
        TRY(scan_count(input, "the column index", 1, reader->cols, &col));
        if (header->has_exponents)
            TRY(scan_exponent(reader, &element));
        else if (!header->is_pattern)
            TRY(reader_scan_element(reader, &element));
        TRY(scan_line_end(input, "the entry"));
        TRY(header->symmetry == SYMMETRY_GENERAL
                ? reader_add(reader, row - 1, col - 1, element)
                : add_mirrored(reader, row - 1, col - 1, element, &triangles));
    }
    return AGDMM_OK;
}

static agdmm_status read_entries(struct reader *reader)
{
    const struct market_header *header = reader->details;

    if (header->symmetry == SYMMETRY_SKEW && !reader->stated && reader->field->degree > 1 &&
        reader->field->characteristic != 2)
        reader_note(reader, "the mirrored entries were negated in the field, not as integers");
    TRY(header->is_array ? read_array(reader, header->symmetry) : read_positions(reader, header));
    return reader_expect_end(reader);
}

static void write_banner(struct writer *writer, const char *layout, const struct field *field,
                         bool exponents)
{
    writer_printf(writer, "%%%%MatrixMarket matrix %s integer general\n", layout);
    if (field->degree == 1) {
        writer_printf(writer, "%% Field: %s\n", field->name);
    } else if (!exponents) {
        writer_printf(writer, "%% Elements: %s Modulus: %s\n", field->name, field->modulus_text);
    } else {
        /* GAP evaluates the polynomial, so each product needs its sign. */
        writer_printf(writer, "%% Field: %s PrimitiveP(x): ", field->name);
        for (const char *next = field->modulus_text; *next; next++)
            writer_printf(writer, "%c%s", *next,
                          character_is_digit((uint8_t)*next) && next[1] == 'x' ? "*" : "");
        writer_printf(writer, " Format: PowerInt\n");
    }
}

static void count_run(struct writer *writer, const struct entry_run *run, void *context)
{
    size_t nonzero = 0;

    (void)writer;
    for (size_t i = 0; i < run->count; i++)
        nonzero += run->elements[i] != 0;
    *(size_t *)context += nonzero;
}

static void write_list(struct writer *writer, bool exponents)
{
    size_t entries = 0;

    writer_walk(writer, WALK_ROWS | WALK_SPARSELY, count_run, &entries);
    write_banner(writer, "coordinate", writer->field, exponents);
    writer_printf(writer, "%zu %zu %zu\n", writer->rows, writer->cols, entries);
    writer_list_entries(writer, exponents ? writer->field->log : NULL);
}

static void write_elements(struct writer *writer)
{
    write_list(writer, false);
}

static void write_exponents(struct writer *writer)
{
    write_list(writer, writer->field->degree > 1);
}

static void write_array(struct writer *writer)
{
    write_banner(writer, "array", writer->field, false);
    writer_printf(writer, "%zu %zu\n", writer->rows, writer->cols);
    writer_separate_entries(writer, WALK_COLUMNS, '\n');
}

static agdmm_status measure_exponents(const struct field *field, size_t rows, size_t cols,
                                      size_t *bytes)
{
    (void)rows;
    (void)cols;
    *bytes = 0;
    return market_require_primitive(field);
}

const struct format format_matrix_market = {
    .name = "matrix-market",
    .aliases = "mtx mm matrixmarket",
    .extensions = "mtx mm txt",
    .is_text = true,
    .recognise = market_header_recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .write = write_elements,
};

const struct format format_matrix_market_array = {
    .name = "matrix-market-array",
    .extensions = "mtx mm txt",
    .is_text = true,
    .read_header = read_header,
    .read_entries = read_entries,
    .write = write_array,
};

const struct format format_mtxe = {
    .name = "mtxe",
    .aliases = "qdistrnd",
    .extensions = "mtxe mtx mm txt",
    .is_text = true,
    .read_header = read_header,
    .read_entries = read_entries,
    .measure = measure_exponents,
    .write = write_exponents,
};
