/*
 * NumPy's .npz: a zip archive of .npy files. Either each is an array with a name, or together they
 * are the one sparse matrix of scipy.sparse.save_npz.
 */
#include <string.h>

#include "format/array/archive.h"
#include "format/format.h"
#include "format/numpy/npy_header.h"
#include "format/numpy/npz_write.h"
#include "format/numpy/zip_reader.h"

enum {
    LONGEST_HEADER = 10000, /* as in numpy.load */
    LONGEST_LAYOUT_NAME = 8,
    ARRAYS_OF_SPARSE = 3
};

static const size_t NO_MEMBER = SIZE_MAX;
static const char extension[] = ".npy";

struct npz_member {
    struct phrase name;
    struct zip_member zip;
    struct npy_header header;
    struct array *array;
};

struct npz_details {
    struct zip_reader zip;
    struct npz_member members[ARRAYS_OF_SPARSE]; /* a dense matrix has only the first */
    bool is_sparse;
    struct sparse_arrays arrays; /* a dense matrix has only the values */
};

static bool recognise(struct span start)
{
    return span_starts_with(start, "PK\3\4") || span_starts_with(start, "PK\5\6");
}

static void release_details(void *context)
{
    struct npz_details *details = context;

    for (size_t i = 0; i < COUNT_OF(details->members); i++)
        zip_member_close(&details->members[i].zip);
    zip_reader_close(&details->zip);
}

/* False if the member is not a .npy file. macOS adds some that only look like one. */
static bool array_name(const struct npz_details *details, size_t index, struct span *name)
{
    *name = span_of(zip_reader_name(&details->zip, index));
    if (span_length(*name) < strlen(extension) || span_starts_with(*name, "__MACOSX/"))
        return false;
    name->end -= strlen(extension);
    return strcmp((const char *)name->end, extension) == 0;
}

/* Of several members with one name, NumPy loads the last. */
static size_t find_member(const struct npz_details *details, const char *wanted)
{
    struct span name;

    for (size_t i = details->zip.members; i-- > 0;)
        if (array_name(details, i, &name) && span_length(name) == strlen(wanted) &&
            memcmp(name.start, wanted, strlen(wanted)) == 0)
            return i;
    return NO_MEMBER;
}

static bool has_member(const struct npz_details *details, const char *wanted)
{
    return find_member(details, wanted) != NO_MEMBER;
}

static agdmm_status in_member(const struct npz_member *member, agdmm_status status)
{
    return status == AGDMM_OK ? status : FAIL_WITHIN(status, "%s", member->name.text);
}

static agdmm_status open_member(struct npz_details *details, size_t index,
                                struct npz_member *member)
{
    zip_member_close(&member->zip);
    member->name = span_phrase(span_of(zip_reader_name(&details->zip, index)));
    TRY(in_member(member, zip_member_open(&member->zip, &details->zip, index)));
    return in_member(
        member, npy_header_read(zip_member_source(&member->zip), LONGEST_HEADER, &member->header));
}

static agdmm_status start_array(struct npz_member *member, const char *name, struct array *array)
{
    const struct npy_header *header = &member->header;
    const size_t bytes = size_add(header->bytes, size_multiply(header->count, header->type.width));

    TRY(npy_header_require_numbers(header));
    if (member->zip.bytes != bytes)
        return FAIL(AGDMM_BAD_INPUT,
                    "the member %s %zu bytes, but its header promises %zu; save the file again",
                    member->zip.bytes < bytes ? "is truncated: it has" : "expands to",
                    member->zip.bytes, bytes);
    TRY(archive_check_expansion(member->zip.stored_bytes, bytes,
                                "save it with numpy.savez or scipy.sparse.save_npz(..., "
                                "compressed=False)"));
    array_start(array, name, zip_member_source(&member->zip), header->type, header->count);
    member->array = array;
    return AGDMM_OK;
}

static agdmm_status finish_member(struct npz_member *member)
{
    TRY(in_member(member, array_skip_rest(member->array)));
    return in_member(member, zip_member_finish(&member->zip));
}

/* A member that cannot be read may be the matrix that is meant, so it counts as one. */
static bool may_be_matrix(struct npz_details *details, size_t index)
{
    struct npz_member *member = &details->members[0];

    return open_member(details, index, member) != AGDMM_OK || member->header.dimensions == 2;
}

static agdmm_status refuse_other_zip(const struct npz_details *details)
{
    if (details->zip.members == 0)
        return FAIL(AGDMM_BAD_INPUT, "the .npz archive is empty");
    for (size_t i = 0; i < details->zip.members; i++) {
        const struct span name = span_of(zip_reader_name(&details->zip, i));
        if (span_starts_with(name, "xl/") || span_is(name, "content.xml"))
            return FAIL(AGDMM_BAD_INPUT, "the file is a spreadsheet, such as .xlsx or .ods; save "
                                         "the sheet as CSV");
    }
    return FAIL(AGDMM_BAD_INPUT,
                "the file is a zip archive, but not .npz: \"%s\" is in it, and no .npy file; unzip "
                "it, and name the matrix file",
                span_phrase(span_of(zip_reader_name(&details->zip, 0))).text);
}

/* If no array is a matrix, this gives the first, whose refusal will say why. */
static agdmm_status choose_member(struct reader *reader, size_t *chosen)
{
    struct npz_details *details = reader->details;
    struct span name;

    *chosen = NO_MEMBER;
    for (size_t i = 0; i < details->zip.members; i++) {
        if (!array_name(details, i, &name))
            continue;
        const bool is_offered = reader->choice.wanted || may_be_matrix(details, i);
        if ((is_offered && choice_offer(&reader->choice, name)) || *chosen == NO_MEMBER)
            *chosen = i;
    }
    if (*chosen == NO_MEMBER)
        return refuse_other_zip(details);
    if (!reader->choice.wanted && details->zip.members > 1)
        reader_note(reader,
                    "the archive has other members, which are not matrices and were not read");
    return reader->choice.offered > 0 ? choice_settle(&reader->choice) : AGDMM_OK;
}

static agdmm_status open_dense(struct reader *reader)
{
    struct npz_details *details = reader->details;
    struct npz_member *member = &details->members[0];
    size_t chosen;

    TRY(choose_member(reader, &chosen));
    TRY(open_member(details, chosen, member));
    TRY(in_member(member, npy_header_take_matrix(&member->header, reader)));
    return in_member(member, start_array(member, "entries", &details->arrays.values));
}

static agdmm_status open_part(struct npz_details *details, const char *key, const char *name,
                              struct npz_member *member, struct array *array)
{
    const size_t index = find_member(details, key);

    if (index == NO_MEMBER)
        return FAIL(AGDMM_BAD_INPUT,
                    "the sparse matrix lacks its array \"%s\"; save it with scipy.sparse.save_npz",
                    key);
    TRY(open_member(details, index, member));
    return in_member(member, start_array(member, name, array));
}

/* The string in format.npy, which is of bytes or of 32-bit characters. Empty if there is none. */
static agdmm_status read_layout_name(struct npz_details *details, struct phrase *name)
{
    struct npz_member *member = &details->members[0];
    const size_t index = find_member(details, "format");
    const struct byte_source source = zip_member_source(&member->zip);
    char bytes[4 * LONGEST_LAYOUT_NAME];
    size_t taken;

    *name = (struct phrase){""};
    if (index == NO_MEMBER || !has_member(details, "shape"))
        return AGDMM_OK;
    TRY(open_member(details, index, member));
    if ((member->header.type.kind != 'S' && member->header.type.kind != 'U') ||
        member->header.count != 1 || member->header.type.width > LONGEST_LAYOUT_NAME)
        return AGDMM_OK;

    TRY(in_member(member, source.read(source.context, bytes, sizeof bytes, &taken)));
    for (size_t i = 0, length = 0; i < taken; i++)
        if (bytes[i] != '\0')
            name->text[length++] = bytes[i];
    text_make_printable(name->text);
    return in_member(member, zip_member_finish(&member->zip));
}

static agdmm_status read_sparse_shape(struct reader *reader)
{
    struct npz_details *details = reader->details;
    struct array *lengths = &details->arrays.values;
    size_t rows;
    size_t cols;

    TRY(open_part(details, "shape", "lengths in the shape", &details->members[0], lengths));
    if (lengths->count != 2)
        return FAIL(AGDMM_BAD_INPUT,
                    "the sparse array has %zu dimension%s, but a matrix has 2; reshape it before "
                    "saving",
                    lengths->count, text_plural(lengths->count));
    TRY(array_take_index(lengths, 0, INT64_MAX, &rows));
    TRY(array_take_index(lengths, 0, INT64_MAX, &cols));
    TRY(finish_member(&details->members[0]));
    return reader_set_shape(reader, rows, cols);
}

static const struct scipy_layout {
    const char *name;
    enum sparse_layout layout;
    const char *lines_key;
    const char *lines_name;
    const char *positions_key;
    const char *positions_name;
} scipy_layouts[] = {
    {"csr", SPARSE_BY_ROWS, "indptr", "row pointers", "indices", "column indices"},
    {"csc", SPARSE_BY_COLUMNS, "indptr", "column pointers", "indices", "row indices"},
    {"coo", SPARSE_COORDINATES, "row", "row indices", "col", "column indices"},
};

static agdmm_status open_sparse_arrays(struct npz_details *details,
                                       const struct scipy_layout *layout)
{
    struct sparse_arrays *arrays = &details->arrays;
    struct npz_member *members = details->members;

    arrays->layout = layout->layout;
    TRY(open_part(details, "data", "values", &members[0], &arrays->values));
    TRY(open_part(details, layout->lines_key, layout->lines_name, &members[1], &arrays->lines));
    TRY(open_part(details, layout->positions_key, layout->positions_name, &members[2],
                  &arrays->positions));

    for (size_t i = 0; i < ARRAYS_OF_SPARSE; i++) {
        const struct array *array = members[i].array;
        const bool has_pointers = array == &arrays->lines && arrays->layout != SPARSE_COORDINATES;
        if (members[i].header.dimensions != 1)
            return FAIL(AGDMM_BAD_INPUT, "the %s are not a vector; save the matrix again",
                        array->name);
        if (!has_pointers && array->count != arrays->values.count)
            return FAIL(AGDMM_BAD_INPUT, "there are %zu %s for %zu values; save the matrix again",
                        array->count, array->name, arrays->values.count);
    }
    return AGDMM_OK;
}

/* A COO array may have its row and column indices as the two rows of "coords". */
static agdmm_status open_coords(struct npz_details *details)
{
    struct sparse_arrays *arrays = &details->arrays;
    const struct npy_header *coords = &details->members[1].header;

    arrays->layout = SPARSE_COORDINATES;
    TRY(open_part(details, "data", "values", &details->members[0], &arrays->values));
    TRY(open_part(details, "coords", "coordinates", &details->members[1], &arrays->lines));
    TRY(open_part(details, "coords", "coordinates", &details->members[2], &arrays->positions));
    if (coords->dimensions != 2 || coords->fortran_order || coords->shape[0] != 2 ||
        coords->shape[1] != arrays->values.count)
        return FAIL(AGDMM_BAD_INPUT,
                    "the coordinates are not two rows of %zu indices, in C order; "
                    "save m.tocsr() with scipy.sparse.save_npz",
                    arrays->values.count);
    return array_skip(&arrays->positions, arrays->values.count);
}

static agdmm_status open_sparse(struct reader *reader, const char *layout_name)
{
    if (reader->choice.wanted)
        return FAIL(AGDMM_BAD_INPUT,
                    "the archive holds one sparse matrix, which has no name; leave out \":%s\"",
                    reader->choice.wanted);
    TRY(read_sparse_shape(reader));

    struct npz_details *details = reader->details;
    const bool has_coords = strcmp(layout_name, "coo") == 0 && has_member(details, "coords");
    const size_t own_members = (has_coords ? 4U : 5U) + has_member(details, "_is_array");
    if (details->zip.members > own_members)
        reader_note(reader,
                    "the archive has other members beside its sparse matrix, which were not read");
    if (has_coords)
        return open_coords(details);
    for (size_t i = 0; i < COUNT_OF(scipy_layouts); i++)
        if (strcmp(layout_name, scipy_layouts[i].name) == 0)
            return open_sparse_arrays(details, &scipy_layouts[i]);
    return FAIL(
        AGDMM_BAD_INPUT,
        "the sparse matrix is in SciPy's \"%s\" format, but only csr, csc and coo are read; "
        "save m.tocsr() with scipy.sparse.save_npz",
        layout_name);
}

/* Some programs save SciPy's arrays by hand, without the word that tells CSR from CSC. */
static agdmm_status refuse_unlabelled_sparse(const struct reader *reader)
{
    const struct npz_details *details = reader->details;

    if (reader->choice.wanted || !has_member(details, "data") ||
        (!has_member(details, "indptr") && !has_member(details, "col")))
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT, "the archive holds the arrays of a sparse matrix, but not its "
                                 "format and shape; save it with scipy.sparse.save_npz");
}

static agdmm_status read_header(struct reader *reader)
{
    struct phrase layout_name;

    TRY(reader_add_details(reader, sizeof(struct npz_details)));

    struct npz_details *details = reader->details;
    TRY(zip_reader_open(&details->zip, &reader->input));
    TRY(read_layout_name(details, &layout_name));
    details->is_sparse = layout_name.text[0] && has_member(details, "data");
    if (details->is_sparse)
        return open_sparse(reader, layout_name.text);
    TRY(refuse_unlabelled_sparse(reader));
    return open_dense(reader);
}

static agdmm_status read_entries(struct reader *reader)
{
    struct npz_details *details = reader->details;

    TRY(details->is_sparse ? array_read_sparse(reader, &details->arrays)
                           : array_read_dense(reader, &details->arrays.values));
    for (size_t i = 0; i < (details->is_sparse ? ARRAYS_OF_SPARSE : 1); i++)
        TRY(finish_member(&details->members[i]));
    release_details(details);
    return AGDMM_OK;
}

static agdmm_status measure_dense(const struct field *field, size_t rows, size_t cols,
                                  size_t *bytes)
{
    return format_npy.measure(field, rows, cols, bytes);
}

const struct format format_npz = {
    .name = "npz",
    .extensions = "npz",
    .has_names = true,
    .recognise = recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .release_details = release_details,
    .measure = measure_dense,
    .write = npz_write_dense,
};

const struct format format_npz_sparse = {
    .name = "npz-sparse",
    .aliases = "npz-csr scipy",
    .has_names = true,
    .read_header = read_header,
    .read_entries = read_entries,
    .release_details = release_details,
    .write = npz_write_sparse,
};
