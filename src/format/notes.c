#include "format/notes.h"

#include <stdio.h>
#include <string.h>

#include "format/format.h"

struct note_text {
    char *text;
    size_t size;
};

static PRINTF_LIKE(2) void add(struct note_text notes, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    reader_append_note(notes.text, notes.size, format, arguments);
    va_end(arguments);
}

/* Sparse rows pack into mostly zero bytes, so the largest entry tells more than the count. */
static bool may_be_packed_bits(const struct reader *reader)
{
    return reader->label_limit == 2 && reader->outside.least >= 0 &&
           reader->outside.greatest >= 128 && reader->outside.greatest <= UINT8_MAX;
}

/* What else a file of such numbers may be, or NULL. Only a bare array can be mistaken. */
static const char *likely_cause(const struct reader *reader)
{
    const struct outliers *outside = &reader->outside;

    if (reader->stated || outside->least < -1 ||
        (reader->format->is_text && !reader->format->has_no_shape))
        return NULL;
    if (outside->least == -1)
        return "shifts of circulants, with -1 for a zero block; such a quasi-cyclic base matrix is "
               "read below a line \"cols rows size\" in a file named .qc";
    if (reader->cols == 1 && reader->format->is_text && outside->greatest >= 10)
        return "digit rows, which are read from a file named .digits, or else packed bits";
    if (may_be_packed_bits(reader))
        return "packed bits, which numpy.unpackbits expands, or else index pairs or lists of "
               "columns";
    if (reader->cols == 2 || reader->rows == 2)
        return "index pairs, which are read as Matrix Market, or else lists of columns or packed "
               "bits";
    if (reader->cols == 3)
        return "index pairs with values or lists of columns, which are read as Matrix Market, or "
               "else circulant shifts or packed bits";
    return "lists of columns or other indices, which are read as Matrix Market, or else circulant "
           "shifts or packed bits";
}

static void add_reduction(struct note_text notes, const struct reader *reader)
{
    const size_t entries = reader->rows * reader->cols;
    const char *cause = likely_cause(reader);
    const bool is_most = reader->reduced > entries / 2;
    const bool is_many = reader->label_limit == 2 && reader->reduced > entries / 4;
    const char *share = is_most ? "most" : is_many ? "many" : "some";

    add(notes, "%zu %s outside 0 to %u and reduced modulo %u", reader->reduced,
        reader->reduced == 1 ? "entry was" : "entries were", reader->label_limit - 1,
        reader->label_limit);
    if (cause && (is_most || is_many || may_be_packed_bits(reader)))
        add(notes,
            "%s entries lie outside the field, so unless this is an integer matrix it may hold %s",
            share, cause);
    else if (is_most)
        add(notes, "most entries lie outside the field, so unless this is an integer matrix, check "
                   "the field");
}

/* Above a header that gives the shape, a skipped line cannot have been a row. */
static void add_skipped_lines(struct note_text notes, const struct heading *heading)
{
    if (heading->titles == 1)
        add(notes, "line %zu (\"%s\") was skipped as a heading", heading->first_line,
            heading->first.text);
    if (heading->titles > 1)
        add(notes, "lines %zu (\"%s\") to %zu were skipped as headings", heading->first_line,
            heading->first.text, heading->line);
    if (heading->empty_cells_line)
        add(notes, "line %zu has only empty cells, and was skipped", heading->empty_cells_line);
}

static void add_unheeded_field(struct note_text notes, const struct reader *reader)
{
    const struct claims *claims = &reader->heading.claims;
    const struct field *field = reader->field;

    if (claims->field_line && claims->field_order != field->order &&
        claims->field_order != field->characteristic)
        add(notes, "line %zu gives %zu as the field or modulus, but the entries were read over %s",
            claims->field_line, claims->field_order, field->name);
    if (claims->modulus_line && field->degree > 1)
        add(notes,
            "line %zu speaks of a modulus, which was not read: the entries were taken modulo %s, "
            "and --modulus gives another",
            claims->modulus_line, field->modulus_text);
}

static void add_unheeded_shape(struct note_text notes, const struct reader *reader)
{
    const struct claims *claims = &reader->heading.claims;
    const struct shape_claim claim =
        claims->declared.rows && claims->declared.cols ? claims->declared : claims->mentioned;

    if (claims_other_shape(claim, reader->rows, reader->cols))
        add(notes, "line %zu speaks of %zu x %zu, but the matrix was read as %zu x %zu", claim.line,
            claim.rows, claim.cols, reader->rows, reader->cols);
}

void notes_write(const struct reader *reader, bool field_is_known, char *text, size_t size)
{
    const struct note_text notes = {text, size};

    *text = '\0';
    if (reader->reduced && field_is_known)
        add_reduction(notes, reader);
    if (reader->fractions && field_is_known)
        add(notes, "%zu %s read modulo %u", reader->fractions,
            reader->fractions == 1 ? "fraction was" : "fractions were", reader->label_limit);
    if (reader->rounded.count)
        add(notes,
            "line %zu: %s may have been rounded, since its last digits are not written (%zu such "
            "%s); save the entries as integers",
            reader->rounded.line, reader->rounded.first.text, reader->rounded.count,
            reader->rounded.count == 1 ? "entry" : "entries");
    if (reader->format->has_no_shape)
        add_skipped_lines(notes, &reader->heading);
    if (reader->format->has_no_shape || reader->format == &format_dense)
        add_unheeded_shape(notes, reader);
    if (field_is_known && !reader->stated)
        add_unheeded_field(notes, reader);
    if (reader->remark)
        add(notes, "%s", reader->remark);
    if (reader->notes[0])
        add(notes, "%s", reader->notes);
}
