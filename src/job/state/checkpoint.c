/*
 * A checkpoint is a folder with one file for the binding and one for each result. Each file is a
 * header and a body; the numbers are little-endian, as a matrix's are.
 */
#include "job/state/checkpoint.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define XXH_STATIC_LINKING_ONLY /* for a state on the stack */
#include <xxhash.h>

#include "base/path.h"
#include "base/text.h"
#include "store/atomic_file.h"

#define FOLDER "checkpoint"
#define BINDING UINT32_MAX /* in place of a share */

enum {
    CHECKPOINT_VERSION = 1
};

struct header {
    char magic[8];
    uint32_t version;
    uint32_t share;
    uint64_t body_bytes;
    uint64_t checksum; /* XXH3 of the body */
};

struct binding {
    uint64_t field;
    uint64_t operands[2];
    uint64_t code;
};

static struct phrase name_of(uint32_t share)
{
    struct phrase name = {FOLDER "/binding"};

    if (share != BINDING)
        snprintf(name.text, sizeof name.text, FOLDER "/result-%" PRIu32, share);
    return name;
}

static agdmm_status locate(const char *directory, const char *name, struct path *path)
{
    if (!directory)
        return FAIL(AGDMM_FAILED, "the job has no directory to keep results in; see --jobs-dir");
    return path_join(directory, name, path);
}

static struct header header_of(uint32_t share, const void *body, size_t bytes)
{
    return (struct header){"AGDMMCP", CHECKPOINT_VERSION, share, bytes, XXH3_64bits(body, bytes)};
}

/* It does not wait for the disk: the checksum exposes what a power cut has torn. */
static agdmm_status save(const char *directory, uint32_t share, const void *body, size_t bytes)
{
    const struct header header = header_of(share, body, bytes);
    struct atomic_file *file = NULL;
    struct path path;

    TRY(locate(directory, name_of(share).text, &path));
    agdmm_status status = atomic_file_open(path.text, ATOMIC_FILE_PRIVATE, &file);
    if (status == AGDMM_OK)
        status = atomic_file_write(file, &header, sizeof header);
    if (status == AGDMM_OK)
        status = atomic_file_write(file, body, bytes);
    if (status == AGDMM_OK)
        status = atomic_file_commit(file);
    atomic_file_close(file);
    return status == AGDMM_BAD_INPUT ? AGDMM_FAILED : status;
}

/* A damaged file is AGDMM_FAILED, and one of a later release AGDMM_BAD_INPUT. */
static agdmm_status read_checked(FILE *file, uint32_t share, void *body, size_t bytes)
{
    struct header found;

    if (fread(&found, sizeof found, 1, file) != 1 || memcmp(found.magic, "AGDMMCP", 8) != 0)
        return FAIL(AGDMM_FAILED, "its header is damaged");
    if (found.version > CHECKPOINT_VERSION)
        return FAIL(AGDMM_BAD_INPUT,
                    "it has version %" PRIu32 " and this release reads up to %d; use a newer agdmm",
                    found.version, CHECKPOINT_VERSION);
    if ((bytes > 0 && fread(body, bytes, 1, file) != 1) || getc(file) != EOF)
        return FAIL(AGDMM_FAILED, "it is damaged: its length is wrong");

    const struct header expected = header_of(share, body, bytes);
    if (memcmp(&found, &expected, sizeof found) != 0)
        return FAIL(AGDMM_FAILED, "it is damaged: its checksum is wrong");
    return AGDMM_OK;
}

static agdmm_status load(const char *directory, uint32_t share, void *body, size_t bytes)
{
    struct path path;

    TRY(locate(directory, name_of(share).text, &path));
    FILE *file = fopen(path.text, "re");
    if (!file)
        return FAIL_ERRNO(errno == ENOENT ? AGDMM_FAILED : AGDMM_BAD_INPUT, "%s", path.text);

    const agdmm_status status = read_checked(file, share, body, bytes);
    fclose(file);
    return status == AGDMM_OK ? status : FAIL_WITHIN(status, "%s", path.text);
}

static uint64_t field_checksum(const struct field *field)
{
    const size_t coefficients = field->degree > 1 ? field->degree + 1 : 0;

    return XXH3_64bits_withSeed(field->modulus, coefficients * sizeof *field->modulus,
                                field->order);
}

/* Of the shape and the canonical layout, whatever the matrix's own. */
static uint64_t matrix_checksum(const struct matrix *matrix)
{
    const uint32_t planes = matrix->field->degree;
    const size_t row_bytes = matrix_row_bytes(matrix->field, matrix->cols);
    const uint64_t shape[] = {matrix->rows, matrix->cols};
    XXH3_state_t state;

    XXH3_64bits_reset(&state);
    XXH3_64bits_update(&state, shape, sizeof shape);
    for (uint32_t plane = 0; plane < planes && row_bytes > 0; plane++)
        for (size_t row = 0; row < matrix->rows; row++)
            XXH3_64bits_update(&state, matrix_row(matrix, plane, row), row_bytes);
    return XXH3_64bits_digest(&state);
}

static uint64_t code_checksum(const struct code *code)
{
    const struct split split = code->split;
    const uint32_t sizes[] = {split.m, split.p, split.n, code->shares};
    const size_t column_bytes = code->shares * sizeof *code->encode_a;
    uint64_t checksum = XXH3_64bits(sizes, sizeof sizes);

    checksum = XXH3_64bits_withSeed(code->encode_a, column_bytes * split.m * split.p, checksum);
    return XXH3_64bits_withSeed(code->encode_b, column_bytes * split.p * split.n, checksum);
}

static agdmm_status compare(const struct binding *saved, const struct binding *now)
{
    const bool a_changed = saved->operands[0] != now->operands[0];
    const bool b_changed = saved->operands[1] != now->operands[1];
    const char *change = saved->field != now->field ? "the field has"
                         : a_changed && b_changed   ? "the inputs A and B have"
                         : a_changed                ? "the input A has"
                         : b_changed                ? "the input B has"
                         : saved->code != now->code ? "the code has"
                                                    : NULL;

    if (!change)
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "%s changed since the job's results were saved; undo that, or submit a new job",
                change);
}

agdmm_status checkpoint_bind(const char *directory, const struct code *code, const struct matrix *a,
                             const struct matrix *b)
{
    const struct binding now = {
        .field = field_checksum(code->field),
        .operands = {matrix_checksum(a), matrix_checksum(b)},
        .code = code_checksum(code),
    };
    struct binding saved;
    struct path folder;

    const agdmm_status status = load(directory, BINDING, &saved, sizeof saved);
    if (status != AGDMM_FAILED)
        return status == AGDMM_OK ? compare(&saved, &now) : status;

    /* Without a sound binding nobody knows what any results here are results of. */
    TRY(locate(directory, FOLDER, &folder));
    TRY(tree_remove(folder.text));
    if (mkdir(folder.text, 0700) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "%s", folder.text);
    return save(directory, BINDING, &now, sizeof now);
}

bool checkpoint_has(const char *directory, uint32_t share)
{
    struct path path;

    return directory && path_join(directory, name_of(share).text, &path) == AGDMM_OK &&
           access(path.text, F_OK) == 0;
}

bool checkpoint_exists(const char *directory)
{
    return checkpoint_has(directory, BINDING);
}

static size_t bytes_of(const struct matrix *matrix)
{
    return matrix_bytes(matrix->field, matrix->rows, matrix->cols);
}

agdmm_status checkpoint_save(const char *directory, uint32_t share, const struct matrix *result)
{
    return save(directory, share, result->data, bytes_of(result));
}

agdmm_status checkpoint_load(const char *directory, uint32_t share, struct matrix *result)
{
    TRY(load(directory, share, result->data, bytes_of(result)));
    if (!matrix_is_valid(result))
        return FAIL(AGDMM_FAILED, "%s/%s: it is damaged: an entry is not in the field", directory,
                    name_of(share).text);
    return AGDMM_OK;
}

void checkpoint_discard(const char *directory, uint32_t share)
{
    struct path path;

    if (directory && path_join(directory, name_of(share).text, &path) == AGDMM_OK)
        unlink(path.text);
}

void checkpoint_discard_all(const char *directory)
{
    struct path folder;

    if (directory && path_join(directory, FOLDER, &folder) == AGDMM_OK)
        tree_remove(folder.text);
}
