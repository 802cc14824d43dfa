#include "format/matrix_market/header.h"

#include <stdio.h>
#include <string.h>

enum {
    LONGEST_SETTING = 256,
    LONGEST_COMMENT = 1024 /* that is looked at */
};

/* Moves past "%%MatrixMarket", if the line starts with it. */
static bool take_banner(struct span *line)
{
    struct span rest = span_trim(*line, CHARACTER_GAP);

    if (!span_starts_with(rest, "%"))
        return false;
    while (!span_is_empty(rest) && character_is(*rest.start, CHARACTER_COMMENT | CHARACTER_BLANK))
        rest.start++;
    if (!span_is(span_take_word(&rest), "MatrixMarket"))
        return false;
    *line = rest;
    return true;
}

/* A damaged banner counts too. As a comment it would leave a list of positions for a table. */
bool market_header_recognise(struct span start)
{
    struct span line = span_take_until(&start, '\n');

    if ((span_mentions(line, "%%") || span_mentions(line, "MatrixMarket")) &&
        (span_mentions(line, "coordinate") || span_mentions(line, "array")) &&
        (span_mentions(line, "general") || span_mentions(line, "symmetric")))
        return true;
    return take_banner(&line);
}

static agdmm_status unknown_word(struct span word, const char *expected)
{
    return FAIL(AGDMM_BAD_INPUT, "the Matrix Market banner has \"%s\" where %s belongs",
                span_phrase(word).text, expected);
}

static agdmm_status parse_symmetry(struct span word, struct span type, struct market_header *header)
{
    if (span_is(word, "symmetric"))
        header->symmetry = SYMMETRY_SYMMETRIC;
    else if (span_is(word, "skew-symmetric"))
        header->symmetry = SYMMETRY_SKEW;
    else if (!span_is(word, "general"))
        return unknown_word(word, "general, symmetric or skew-symmetric");

    if (header->symmetry == SYMMETRY_SKEW && span_is(type, "unsigned-integer"))
        return FAIL(AGDMM_BAD_INPUT,
                    "\"unsigned-integer skew-symmetric\" is ambiguous: SciPy writes it when "
                    "entries wrap around, at a width that the file does not give; save it with "
                    "symmetry=\"general\"");
    return AGDMM_OK;
}

static agdmm_status parse_banner(struct span line, struct market_header *header)
{
    if (!take_banner(&line))
        return FAIL(AGDMM_BAD_INPUT,
                    "\"%s\" is not a Matrix Market banner; type it anew, as \"%%%%MatrixMarket "
                    "matrix coordinate integer general\"",
                    span_phrase(line).text);

    const struct span object = span_take_word(&line);
    const struct span layout = span_take_word(&line);
    const struct span type = span_take_word(&line);

    header->is_array = span_is(layout, "array");
    header->is_pattern = !header->is_array && span_is(type, "pattern");
    if (!span_is(object, "matrix"))
        return unknown_word(object, "matrix");
    if (!header->is_array && !span_is(layout, "coordinate"))
        return unknown_word(layout, "array or coordinate");
    if (span_is(type, "complex"))
        return FAIL(AGDMM_BAD_INPUT, "the entries are complex, which in QDistRnd means two "
                                     "matrices (A|B); save one matrix of integers");
    if (!header->is_pattern && !span_is(type, "integer") && !span_is(type, "unsigned-integer") &&
        !span_is(type, "real") && !span_is(type, "double"))
        return unknown_word(type,
                            header->is_array ? "integer or real" : "integer, real or pattern");
    return parse_symmetry(span_take_word(&line), type, header);
}

/* The word after `key` in the line, or "" if there is no such key. */
static void find_setting(struct span line, const char *key, char value[LONGEST_SETTING])
{
    const struct span word = span_skip_past(&line, key) ? span_take_word(&line) : span_of("");

    snprintf(value, LONGEST_SETTING, "%.*s", (int)size_min(span_length(word), LONGEST_SETTING),
             (const char *)word.start);
}

agdmm_status market_require_primitive(const struct field *field)
{
    if (field->degree == 1 || field->generator == field->characteristic)
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "QDistRnd's entries are powers of x, but %s is not a primitive polynomial",
                field->modulus_text);
}

static agdmm_status parse_number_format(struct reader *reader, struct span name,
                                        struct market_header *header)
{
    const bool is_prime = reader->stated->degree == 1;

    if (span_is(name, "VectorInt")) {
        if (!is_prime)
            reader_note(reader, "read as element numbers, as \"Format: VectorInt\" says, although "
                                "QDistRnd would read exponents");
        return AGDMM_OK;
    }
    if (!span_is_empty(name) && !span_is(name, is_prime ? "AdditiveInt" : "PowerInt"))
        return FAIL(AGDMM_BAD_INPUT,
                    "\"Format: %s\" is ambiguous over %s, where QDistRnd reads %s whatever the "
                    "file says; remove it if that is meant",
                    span_phrase(name).text, reader->stated->name,
                    is_prime ? "residues" : "exponents");
    header->has_exponents = !is_prime && !header->is_pattern;
    return header->has_exponents ? market_require_primitive(reader->stated) : AGDMM_OK;
}

/*
 * QDistRnd writes "% Field: GF(25) PrimitiveP(x): x^2+4*x+2 Format: PowerInt". It would take
 * element numbers under that line for exponents, so they go under "% Elements: GF(25) Modulus: ".
 */
static agdmm_status parse_comment(struct reader *reader, struct span line,
                                  struct market_header *header)
{
    char order[LONGEST_SETTING];
    char modulus[LONGEST_SETTING];
    char number_format[LONGEST_SETTING];

    line = span_trim(line, CHARACTER_GAP | CHARACTER_COMMENT);
    const bool is_qdistrnd = span_starts_with(line, "Field:");
    if (!is_qdistrnd && !span_starts_with(line, "Elements:"))
        return AGDMM_OK;
    find_setting(line, ":", order);
    if (!span_starts_with(span_of(order), "GF"))
        return AGDMM_OK;
    if (reader->stated)
        return FAIL(AGDMM_BAD_INPUT, "the field is stated twice; remove one of the lines");

    find_setting(line, is_qdistrnd ? "PrimitiveP(x):" : "Modulus:", modulus);
    TRY(field_parse(order, *modulus ? modulus : NULL, &reader->stated));
    find_setting(line, "Format:", number_format);
    return is_qdistrnd ? parse_number_format(reader, span_of(number_format), header) : AGDMM_OK;
}

/* GAP breaks a long line with a backslash, and puts no % before the rest. */
static bool continues_comment(struct span line)
{
    size_t size[3];

    return !span_starts_with(line, "%") && !span_to_counts(line, 2, size) &&
           !span_to_counts(line, 3, size);
}

/* Joins the lines of a comment in `text`, and moves past them. */
static agdmm_status take_comment(struct input *input, uint8_t text[LONGEST_COMMENT], size_t *length)
{
    struct span line;
    bool is_broken;

    *length = 0;
    TRY(scan_peek_line(input, &line));
    do {
        is_broken = !span_is_empty(line) && line.end[-1] == '\\';
        const size_t kept = size_min(span_length(line) - is_broken, LONGEST_COMMENT - *length);
        memcpy(text + *length, line.start, kept);
        *length += kept;
        TRY(scan_skip_line(input));
        TRY(scan_peek_line(input, &line));
    } while (is_broken && continues_comment(line));
    return AGDMM_OK;
}

static agdmm_status read_comments(struct reader *reader, struct market_header *header)
{
    struct input *input = &reader->input;

    TRY(scan_skip_line(input));
    for (;;) {
        const size_t first_line = input->line;
        uint8_t text[LONGEST_COMMENT];
        size_t length;
        struct span line;

        TRY(scan_peek_line(input, &line));
        if (scan_at_end(input) || span_count_words(line) > 0)
            return AGDMM_OK;
        TRY(take_comment(input, text, &length));

        const agdmm_status status =
            parse_comment(reader, (struct span){text, text + length}, header);
        if (status != AGDMM_OK) {
            input->line = first_line;
            return status;
        }
    }
}

static size_t array_entries(const struct reader *reader, enum symmetry symmetry)
{
    const size_t all = reader->rows * reader->cols;

    if (symmetry == SYMMETRY_GENERAL)
        return all;
    return (symmetry == SYMMETRY_SKEW ? all - reader->rows : all + reader->rows) / 2;
}

agdmm_status market_header_read(struct reader *reader, struct market_header *header)
{
    struct input *input = &reader->input;
    struct span line;

    TRY(scan_peek_line(input, &line));
    TRY(parse_banner(line, header));
    TRY(read_comments(reader, header));
    TRY(reader_scan_shape(reader));
    if (header->symmetry != SYMMETRY_GENERAL && reader->rows != reader->cols)
        return FAIL(AGDMM_BAD_INPUT, "the banner declares a symmetry, but %zu x %zu is not square",
                    reader->rows, reader->cols);

    if (header->is_array)
        header->entries = array_entries(reader, header->symmetry);
    else
        TRY(scan_count(input, "the number of entries", 0, INT64_MAX, &header->entries));
    if (header->is_array && header->has_exponents)
        return FAIL(
            AGDMM_BAD_INPUT,
            "an array under \"%% Field: %s\" is ambiguous, for QDistRnd defines exponents "
            "only in coordinate files; add \"Format: VectorInt\" if they are element numbers",
            reader->stated->name);
    return scan_line_end(input, "the size");
}
