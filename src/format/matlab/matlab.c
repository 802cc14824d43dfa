/*
 * MATLAB's MAT-file of version 5, which save writes with -v6 and -v7: a header of 128 bytes, and
 * the variables. libmatio would hold a sparse variable in memory, so they are streamed here.
 */
#include <ctype.h>
#include <string.h>

#include "format/array/archive.h"
#include "format/format.h"
#include "format/matlab/variable.h"

enum {
    HEADER_BYTES = 128,
    VERSION_OFFSET = 124, /* two bytes of version, then "IM" or "MI" for the byte order */
    VERSION_5 = 1,
    VERSION_7_3 = 2,
    LONGEST_VERSION_4_NAME = 64
};

/* A sparse variable has row indices, column pointers and values, and is read at all three. */
enum sparse_part {
    ROW_INDICES,
    COLUMN_POINTERS,
    VALUES,
    PARTS
};

struct mat_details {
    FILE *opened;
    struct mat_file file;
    bool is_sparse;
    struct mat_variable parts[PARTS]; /* a dense variable has only the values */
    struct sparse_arrays arrays;      /* likewise */
};

/* 0 if the header is not that of a MAT-file of version 5 or later. */
static int version_of(struct span start)
{
    if (span_length(start) < HEADER_BYTES || memchr(start.start, '\0', 4))
        return 0;

    const uint8_t *mark = start.start + VERSION_OFFSET;
    if (mark[0] == 0 && mark[2] == 'I' && mark[3] == 'M')
        return mark[1];
    return mark[1] == 0 && mark[2] == 'M' && mark[3] == 'I' ? mark[0] : 0;
}

/* Its type is the decimal digits MOPT: machine, 0, precision, and full, text or sparse. */
static bool is_version_4_in_order(struct span start, bool swapped)
{
    enum {
        TYPE,
        ROWS,
        COLS,
        IS_COMPLEX,
        NAME_BYTES,
        WORDS
    };
    uint32_t words[WORDS];

    if (span_length(start) < sizeof words)
        return false;
    memcpy(words, start.start, sizeof words);
    for (size_t i = 0; swapped && i < WORDS; i++)
        words[i] = __builtin_bswap32(words[i]);

    const uint32_t type = words[TYPE] - (swapped ? 1000 : 0);
    const bool is_full = type <= 50 && type % 10 == 0;
    const bool is_sparse = type == 2 && (words[COLS] == 3 || words[COLS] == 4);
    const bool is_text = type == 1 || type == 51;
    const uint8_t *name = start.start + sizeof words;
    const size_t bytes = words[NAME_BYTES];
    return (is_full || is_sparse || is_text) && words[IS_COMPLEX] <= 1 && bytes >= 2 &&
           bytes <= size_min(LONGEST_VERSION_4_NAME, span_length(start) - sizeof words) &&
           isalpha(name[0]) && memchr(name, '\0', bytes) == name + bytes - 1;
}

static bool is_version_4(struct span start)
{
    return is_version_4_in_order(start, false) || is_version_4_in_order(start, true);
}

static bool recognise(struct span start)
{
    const int version = version_of(start);

    return version == VERSION_5 || version == VERSION_7_3 || is_version_4(start) ||
           span_starts_with(start, "MATLAB 5.0 MAT-file") ||
           span_starts_with(start, "MATLAB 7.3 MAT-file");
}

static agdmm_status check_version(struct span start)
{
    const bool is_hdf5 = version_of(start) == VERSION_7_3 || span_starts_with(start, "MATLAB 7.3");

    if (is_hdf5 || is_version_4(start))
        return FAIL(AGDMM_BAD_INPUT,
                    "the file is a MATLAB .mat file of version %s, but only version 5 is read; "
                    "load it, and save the matrix H again with save('H.mat', 'H', '-v7')",
                    is_hdf5 ? "7.3, which is HDF5" : "4");
    if (span_length(start) < HEADER_BYTES)
        return FAIL(AGDMM_BAD_INPUT, "truncated at byte %zu, inside the .mat header",
                    span_length(start));
    if (version_of(start) != VERSION_5)
        return FAIL(AGDMM_BAD_INPUT, "the header is not that of a MATLAB .mat file of version 5; "
                                     "save or copy the file again");
    return AGDMM_OK;
}

static void release_details(void *context)
{
    struct mat_details *details = context;

    for (size_t part = 0; part < PARTS; part++)
        mat_variable_close(&details->parts[part]);
    if (details->opened)
        fclose(details->opened);
    details->opened = NULL;
}

static agdmm_status open_part(struct mat_details *details, enum sparse_part part, size_t start)
{
    mat_variable_close(&details->parts[part]);
    return mat_variable_open(&details->parts[part], &details->file, start);
}

static bool holds_numbers(const struct mat_variable *variable)
{
    return variable->class >= MAT_SPARSE && variable->class <= MAT_UINT64;
}

/* If no variable is a matrix, this gives the first, whose refusal will say why. */
static agdmm_status choose_variable(struct reader *reader, size_t *chosen)
{
    struct mat_details *details = reader->details;
    const struct mat_variable *variable = &details->parts[VALUES];
    bool has_others = false;
    size_t count = 0;

    *chosen = 0;
    for (size_t start = HEADER_BYTES; start < details->file.bytes; start = variable->end) {
        if (++count > ARCHIVE_MOST_PARTS)
            return FAIL(AGDMM_BAD_INPUT,
                        "the file has more than %d variables; save the matrix by itself",
                        ARCHIVE_MOST_PARTS);
        TRY(open_part(details, VALUES, start));

        /* MATLAB keeps the insides of objects in a variable without a name. */
        if (variable->name[0] == '\0')
            continue;
        if (!reader->choice.wanted && !(holds_numbers(variable) && variable->dimensions == 2))
            has_others = true;
        else if (choice_offer(&reader->choice, span_of(variable->name)))
            *chosen = start;
        if (*chosen == 0)
            *chosen = start;
    }
    if (has_others)
        reader_note(reader,
                    "the file has other variables, which are not matrices and were not read");
    return reader->choice.offered > 0 || *chosen == 0 ? choice_settle(&reader->choice) : AGDMM_OK;
}

static const char *refusal_of_class(enum mat_class class)
{
    switch (class) {
    case MAT_CELL:
        return "a cell array; save the matrix in it as a variable of its own";
    case MAT_STRUCT:
        return "a struct; save the matrix in it as a variable of its own";
    case MAT_CHAR:
        return "text; for rows of digits s, save s - '0'";
    case MAT_OBJECT:
    case MAT_OPAQUE:
        return "an object; for a gf array g, save g.x, and give g.prim_poly as --modulus";
    default:
        return "not a matrix of numbers; save one";
    }
}

static agdmm_status require_matrix(const struct mat_variable *variable)
{
    if (!holds_numbers(variable))
        return FAIL(AGDMM_BAD_INPUT, "it is %s", refusal_of_class(variable->class));
    if (variable->is_complex)
        return FAIL(AGDMM_BAD_INPUT, "it is complex; save its real or its imaginary part");
    if (variable->dimensions != 2)
        return FAIL(AGDMM_BAD_INPUT,
                    "it has %zu dimensions, but a matrix has 2; reshape it before saving",
                    variable->dimensions);
    return archive_check_expansion(variable->end - variable->start, variable->bytes,
                                   "save it as a sparse matrix, or with save -v6");
}

static agdmm_status check_dense(struct reader *reader, const struct array *values, size_t bytes)
{
    reader->by_columns = true;
    if (bytes != size_multiply(reader->rows * reader->cols, values->type.width))
        return FAIL(AGDMM_BAD_INPUT,
                    "it has %zu entries, but claims to be %zu x %zu; save or copy the file again",
                    values->count, reader->rows, reader->cols);
    return AGDMM_OK;
}

/* Starts an array on a part of a sparse variable, after passing over the parts before it. */
static agdmm_status start_part(struct mat_details *details, enum sparse_part part, size_t start,
                               const char *name, struct array *array, size_t *bytes)
{
    TRY(open_part(details, part, start));
    for (size_t i = 0; i <= part; i++)
        TRY(mat_variable_next_array(&details->parts[part], name, array, bytes));
    return AGDMM_OK;
}

/* MATLAB stores the values of a logical sparse matrix as bytes, but tags them as doubles. */
static agdmm_status correct_logical_type(struct mat_details *details, size_t start, size_t bytes)
{
    struct array *pointers = &details->arrays.lines;
    struct array *values = &details->arrays.values;
    size_t pointer_bytes;
    size_t nonzeros = 0;

    TRY(start_part(details, COLUMN_POINTERS, start, "column pointers", pointers, &pointer_bytes));
    for (size_t i = 0; i < pointers->count; i++)
        TRY(array_take_index(pointers, nonzeros, INT64_MAX, &nonzeros));
    if (values->type.width == 1 || bytes == nonzeros)
        array_start(values, values->name, values->source,
                    (struct value_type){.kind = 'b', .width = 1}, bytes);
    return AGDMM_OK;
}

static agdmm_status open_sparse(struct mat_details *details, size_t start)
{
    struct sparse_arrays *arrays = &details->arrays;
    size_t bytes;

    arrays->layout = SPARSE_BY_COLUMNS;
    TRY(start_part(details, VALUES, start, "values", &arrays->values, &bytes));
    if (details->parts[VALUES].is_logical)
        TRY(correct_logical_type(details, start, bytes));
    TRY(start_part(details, ROW_INDICES, start, "row indices", &arrays->positions, &bytes));
    return start_part(details, COLUMN_POINTERS, start, "column pointers", &arrays->lines, &bytes);
}

static agdmm_status open_matrix(struct reader *reader, size_t start)
{
    struct mat_details *details = reader->details;
    struct mat_variable *variable = &details->parts[VALUES];
    struct array *values = &details->arrays.values;
    size_t bytes;

    TRY(open_part(details, VALUES, start));
    TRY(require_matrix(variable));
    TRY(reader_set_shape(reader, variable->rows, variable->cols));
    TRY(mat_variable_next_array(variable, "entries", values, &bytes));

    /* Octave gives a logical sparse matrix the class of a dense one. */
    details->is_sparse =
        variable->class == MAT_SPARSE || (variable->is_logical && mat_variable_has_more(variable));
    return details->is_sparse ? open_sparse(details, start) : check_dense(reader, values, bytes);
}

static agdmm_status in_variable(const struct mat_details *details, agdmm_status status)
{
    if (status == AGDMM_OK)
        return status;
    return FAIL_WITHIN(status, "variable %s",
                       span_phrase(span_of(details->parts[VALUES].name)).text);
}

static agdmm_status read_header(struct reader *reader)
{
    const struct span start = scan_window(&reader->input);
    size_t chosen;

    TRY(check_version(start));
    TRY(reader_add_details(reader, sizeof(struct mat_details)));

    struct mat_details *details = reader->details;
    details->file.swapped = start.start[HEADER_BYTES - 1] == 'I';
    TRY(archive_open(&reader->input, &details->opened, &details->file.bytes));
    details->file.descriptor = fileno(details->opened);
    TRY(choose_variable(reader, &chosen));
    return in_variable(details, open_matrix(reader, chosen));
}

static agdmm_status read_entries(struct reader *reader)
{
    struct mat_details *details = reader->details;
    struct mat_variable *variable = &details->parts[VALUES];
    agdmm_status status = details->is_sparse ? array_read_sparse(reader, &details->arrays)
                                             : array_read_dense(reader, &details->arrays.values);

    if (status == AGDMM_OK)
        status = mat_variable_finish(variable);
    release_details(details);
    return in_variable(details, status);
}

const struct format format_matlab = {
    .name = "matlab",
    .aliases = "mat",
    .extensions = "mat",
    .has_names = true,
    .recognise = recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .release_details = release_details,
};
