/* Matrices: their handles, their files and their products. */
#include <stdlib.h>

#include "api/handles.h"
#include "base/host/limits.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "base/threads/cancel.h"
#include "base/threads/parallel.h"
#include "codec/verify.h"
#include "store/operands.h"
#include "store/output.h"

enum {
    CACHE_LINE = 64,
    SMALL_BYTES = 1 << 20,
    SMALL_WORK = 1 << 20 /* multiply-adds */
};

agdmm_status hand_over_matrix(agdmm_status so_far, struct matrix packed, agdmm_matrix **matrix)
{
    *matrix = so_far == AGDMM_OK ? memory_array(1, sizeof **matrix) : NULL;
    if (!*matrix) {
        matrix_free(&packed);
        return so_far == AGDMM_OK ? AGDMM_NO_MEMORY : so_far;
    }
    (*matrix)->packed = packed;
    field_retain(packed.field);
    return AGDMM_OK;
}

agdmm_status check_same_field(const struct field *of_a, const struct field *other, char name)
{
    if (!field_equal(of_a, other))
        return FAIL(AGDMM_BAD_INPUT,
                    "A is over %s modulo %s, but %c is over %s modulo %s; make them over one field",
                    of_a->name, of_a->modulus_text, name, other->name, other->modulus_text);
    return AGDMM_OK;
}

agdmm_status check_factors(const agdmm_matrix *a, const agdmm_matrix *b)
{
    TRY(check_same_field(a->packed.field, b->packed.field, 'B'));
    if (a->packed.cols != b->packed.rows)
        return FAIL(AGDMM_BAD_INPUT,
                    "A is %zu x %zu and B is %zu x %zu; A needs as many columns as B has rows",
                    a->packed.rows, a->packed.cols, b->packed.rows, b->packed.cols);
    return AGDMM_OK;
}

struct multiply_options options_for_threads(uint32_t threads)
{
    const size_t wanted = threads == 0 ? parallel_processors() : threads;
    return (struct multiply_options){.threads = (uint32_t)size_min(wanted, PARALLEL_MAX_THREADS),
                                     .cancel = cancel_flag(),
                                     .spare_bytes = MULTIPLY_ASK_HOST};
}

void agdmm_matrix_free(agdmm_matrix *matrix)
{
    if (!matrix)
        return;
    const struct field *field = matrix->packed.field;
    matrix_free(&matrix->packed);
    field_release(field);
    free(matrix->note);
    free(matrix);
}

const agdmm_field *agdmm_matrix_field(const agdmm_matrix *matrix)
{
    return (const agdmm_field *)matrix->packed.field;
}

size_t agdmm_matrix_rows(const agdmm_matrix *matrix)
{
    return matrix->packed.rows;
}

size_t agdmm_matrix_cols(const agdmm_matrix *matrix)
{
    return matrix->packed.cols;
}

bool agdmm_matrix_equal(const agdmm_matrix *a, const agdmm_matrix *b)
{
    return matrix_equal(&a->packed, &b->packed);
}

agdmm_status agdmm_matrix_random(const agdmm_field *field, size_t rows, size_t cols, uint64_t seed,
                                 agdmm_matrix **matrix)
{
    struct matrix packed;
    const agdmm_status status = matrix_new(field_of_handle(field), rows, cols, &packed);
    if (status == AGDMM_OK)
        matrix_randomize(&packed, seed);
    return hand_over_matrix(status, packed, matrix);
}

static agdmm_status keep_note(const char *note, agdmm_matrix **matrix)
{
    (*matrix)->note = memory_string(note);
    if ((*matrix)->note)
        return AGDMM_OK;
    agdmm_matrix_free(*matrix);
    *matrix = NULL;
    return AGDMM_NO_MEMORY;
}

agdmm_status agdmm_matrix_import(const char *path, const char *format, const char *order,
                                 const char *modulus, agdmm_matrix **matrix)
{
    *matrix = NULL;
    if (!path)
        return FAIL(AGDMM_BAD_INPUT, "the path to read a matrix from is NULL");

    struct operands *file;
    TRY(operands_open(&(struct operand){.path = path, .format = format}, 1, order, modulus, &file));

    struct matrix packed = {0};
    agdmm_status status = operands_load(file, 0, &packed);
    status = hand_over_matrix(status, packed, matrix);
    if (status == AGDMM_OK && operands_note(file, 0))
        status = keep_note(operands_note(file, 0), matrix);
    operands_close(file);
    return status;
}

agdmm_status agdmm_matrix_read(const agdmm_field *field, const char *path, agdmm_matrix **matrix)
{
    const struct field *wanted = field_of_handle(field);

    return agdmm_matrix_import(path, NULL, wanted ? wanted->name : NULL,
                               wanted && wanted->degree > 1 ? wanted->modulus_text : NULL, matrix);
}

const char *agdmm_matrix_note(const agdmm_matrix *matrix)
{
    return matrix->note;
}

agdmm_status agdmm_matrix_write(const agdmm_matrix *matrix, const char *path, const char *format)
{
    if (!path)
        return FAIL(AGDMM_BAD_INPUT, "the path to write a matrix to is NULL");

    const struct matrix *packed = &matrix->packed;
    struct output *output;
    TRY(output_open(path, format, NULL, packed->field, packed->rows, packed->cols, &output));
    const agdmm_status status = output_commit(output, packed);
    output_close(output);
    return status;
}

agdmm_status agdmm_matrix_transpose(const agdmm_matrix *matrix, agdmm_matrix **transpose)
{
    struct matrix packed;
    const agdmm_status status = matrix_transpose(&matrix->packed, &packed);
    return hand_over_matrix(status, packed, transpose);
}

/*
 * Allocating and zeroing take as long as a small product itself. So its handle and its entries
 * share one allocation, which is not zeroed.
 */
static agdmm_status new_product(const struct field *field, size_t rows, size_t cols,
                                agdmm_matrix **product)
{
    const size_t bytes = matrix_bytes(field, rows, cols);
    struct matrix packed = {0};

    if (bytes > SMALL_BYTES) {
        const agdmm_status status = matrix_new(field, rows, cols, &packed);
        return hand_over_matrix(status, packed, product);
    }

    agdmm_matrix *made = memory_unzeroed(sizeof *made + CACHE_LINE + bytes);
    if (!made)
        return AGDMM_NO_MEMORY;

    uint8_t *entries = (uint8_t *)(made + 1);
    made->note = NULL;
    made->packed =
        matrix_over(field_retain(field), rows, cols, entries + -(uintptr_t)entries % CACHE_LINE);
    *product = made;
    return AGDMM_OK;
}

agdmm_status agdmm_matrix_multiply(const agdmm_matrix *a, const agdmm_matrix *b, uint32_t threads,
                                   agdmm_matrix **product)
{
    const struct matrix *left = &a->packed;
    const struct matrix *right = &b->packed;
    agdmm_matrix *c = NULL;

    /* Counting the processors takes longer than such a product. */
    const size_t work = size_multiply(size_multiply(left->rows, left->cols), right->cols);
    const struct multiply_options options = options_for_threads(work < SMALL_WORK ? 1 : threads);

    agdmm_status status = check_factors(a, b);
    if (status == AGDMM_OK)
        status = new_product(left->field, left->rows, right->cols, &c);
    if (status == AGDMM_OK)
        status = matrix_multiply(&c->packed, left, right, &options);
    if (status != AGDMM_OK)
        agdmm_matrix_free(c);
    *product = status == AGDMM_OK ? c : NULL;
    return status;
}

agdmm_status agdmm_matrix_verify(const agdmm_matrix *a, const agdmm_matrix *b,
                                 const agdmm_matrix *c, uint32_t threads, bool *correct)
{
    const struct multiply_options options = options_for_threads(threads);
    *correct = false;
    TRY(check_factors(a, b));
    TRY(check_same_field(a->packed.field, c->packed.field, 'C'));
    return matrix_verify(&a->packed, &b->packed, &c->packed, &options, correct);
}
