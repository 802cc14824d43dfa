/* The file is a header and a body; the numbers are little-endian, as a matrix's are. */
#include "job/state/binding.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <xxhash.h>

#include "store/atomic_file.h"
#include "store/checksum.h"

#define MAGIC "AGDMMCP"
#define NO_SHARE UINT32_MAX

enum {
    CHECKPOINT_VERSION = 2
};

struct binding_header {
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

static struct binding_header header_of(uint32_t version, uint32_t share, const void *body,
                                       size_t bytes)
{
    return (struct binding_header){MAGIC, version, share, bytes, XXH3_64bits(body, bytes)};
}

static bool read_header(FILE *file, struct binding_header *header)
{
    return fread(header, sizeof *header, 1, file) == 1 &&
           memcmp(header->magic, MAGIC, sizeof header->magic) == 0;
}

static agdmm_status read_body(FILE *file, const struct binding_header *header, uint32_t share,
                              void *body, size_t bytes)
{
    if ((bytes > 0 && fread(body, bytes, 1, file) != 1) || getc(file) != EOF)
        return FAIL(AGDMM_FAILED, "it is damaged: its length is wrong");

    const struct binding_header expected = header_of(header->version, share, body, bytes);
    if (header->version == 0 || memcmp(header, &expected, sizeof expected) != 0)
        return FAIL(AGDMM_FAILED, "it is damaged: its checksum is wrong");
    return AGDMM_OK;
}

static uint64_t field_checksum(const struct field *field)
{
    const size_t coefficients = field->degree > 1 ? field->degree + 1 : 0;

    return XXH3_64bits_withSeed(field->modulus, coefficients * sizeof *field->modulus,
                                field->order);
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

static agdmm_status hash_planes(const struct store *store, XXH3_state_t *hash)
{
    const size_t row_bytes = matrix_row_bytes(store->field, store->cols);
    const size_t band_rows = store_cut(store, (struct window){0, 0, store->rows, store->cols}).rows;

    for (uint32_t plane = 0; plane < store->field->degree && row_bytes > 0; plane++) {
        for (size_t first = 0; first < store->rows; first += band_rows) {
            struct matrix band;

            TRY(store_borrow(store, (struct window){first, 0, band_rows, store->cols}, &band));
            for (size_t row = 0; row < band.rows; row++)
                XXH3_64bits_update(hash, matrix_row(&band, plane, row), row_bytes);
            matrix_free(&band);
        }
    }
    return AGDMM_OK;
}

/* Version 1 hashes the shape and the canonical layout in one run. */
static agdmm_status old_checksum(const struct store *store, uint64_t *checksum)
{
    const uint64_t shape[] = {store->rows, store->cols};
    XXH3_state_t *hash = XXH3_createState();

    if (!hash)
        return FAIL(AGDMM_NO_MEMORY, "out of memory while starting a checksum");
    XXH3_64bits_reset(hash);
    XXH3_64bits_update(hash, shape, sizeof shape);

    const agdmm_status status = hash_planes(store, hash);
    *checksum = XXH3_64bits_digest(hash);
    XXH3_freeState(hash);
    return status;
}

static agdmm_status binding_of(const struct bound_job *job, uint32_t version,
                               struct binding *binding)
{
    *binding = (struct binding){.field = field_checksum(job->code->field),
                                .code = code_checksum(job->code)};
    for (enum side side = SIDE_A; side <= SIDE_B; side++)
        TRY(version == 1
                ? old_checksum(&job->operands[side], &binding->operands[side])
                : store_checksum(&job->operands[side], job->threads, &binding->operands[side]));
    return AGDMM_OK;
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

/* It does not wait for the disk: the checksum exposes what a power cut has torn. */
agdmm_status binding_save(const char *path, const struct bound_job *job)
{
    struct {
        struct binding_header header;
        struct binding body;
    } file;

    TRY(binding_of(job, CHECKPOINT_VERSION, &file.body));
    file.header = header_of(CHECKPOINT_VERSION, NO_SHARE, &file.body, sizeof file.body);
    return atomic_file_save(path, ATOMIC_FILE_PRIVATE, &file, sizeof file);
}

agdmm_status binding_check(const char *path, const struct bound_job *job, bool *found)
{
    struct binding_header header = {0};
    struct binding saved;
    struct binding now;
    FILE *file = fopen(path, "re");

    *found = false;
    if (!file)
        return errno == ENOENT ? AGDMM_OK : FAIL_ERRNO(AGDMM_BAD_INPUT, "%s", path);

    const bool has_header = read_header(file, &header);
    *found = has_header && read_body(file, &header, NO_SHARE, &saved, sizeof saved) == AGDMM_OK;
    fclose(file);
    if (has_header && header.version > CHECKPOINT_VERSION)
        return FAIL(AGDMM_BAD_INPUT,
                    "%s: it has version %" PRIu32
                    " and this release reads up to %d; use a newer agdmm",
                    path, header.version, CHECKPOINT_VERSION);
    if (!*found)
        return AGDMM_OK;
    TRY(binding_of(job, header.version, &now));
    return compare(&saved, &now);
}

agdmm_status binding_load_old_result(const char *path, uint32_t share, struct matrix *result,
                                     bool *found)
{
    struct binding_header header;
    FILE *file = fopen(path, "re");
    agdmm_status status = AGDMM_OK;

    *found = file && read_header(file, &header);
    if (*found)
        status = read_body(file, &header, share, result->data,
                           matrix_bytes(result->field, result->rows, result->cols));
    if (file)
        fclose(file);
    if (*found && status == AGDMM_OK && !matrix_is_valid(result))
        status = FAIL(AGDMM_FAILED, "it is damaged: an entry is not in the field");
    return status == AGDMM_OK ? status : FAIL_WITHIN(status, "%s", path);
}
