#include "tracker/reduce.h"

#include "codec/verify.h"

static agdmm_status check_product(const struct run *run, const struct matrix *a,
                                  const struct matrix *b, const struct matrix *c, bool *correct)
{
    const struct multiply_options options = {.threads = run->processors,
                                             .cancel = run->hooks.cancel};

    /* Freivalds' test sees entries only modulo p, so it would pass one that is not reduced. */
    *correct = false;
    return matrix_is_valid(c) ? matrix_verify(a, b, c, &options, correct) : AGDMM_OK;
}

static agdmm_status decode_and_check(const struct results *results, const struct decoder *decoder,
                                     struct matrix *product, bool *correct)
{
    struct run *run = results->run;

    TRY(run_begin_phase(run, PHASE_DECODE));
    TRY(matrix_new(run->field, run->shape.rows, run->shape.cols, product));
    TRY(decoder_decode(decoder, results->matrices, product, run->processors));
    TRY(run_begin_phase(run, PHASE_VERIFY));
    return check_product(run, &run->operands[SIDE_A], &run->operands[SIDE_B], product, correct);
}

agdmm_status reduce(const struct results *results, const struct decoder *decoder,
                    struct matrix *product, bool *correct)
{
    const agdmm_status status = decode_and_check(results, decoder, product, correct);

    if (status != AGDMM_OK || !*correct) {
        matrix_free(product);
        *product = (struct matrix){0};
    }
    return status;
}

static agdmm_status encode_share(struct run *run, uint32_t share, struct matrix *a,
                                 struct matrix *b)
{
    TRY(matrix_new(run->field, run->share_shape.rows, run->share_shape.inner, a));
    TRY(matrix_new(run->field, run->share_shape.inner, run->share_shape.cols, b));
    TRY(run_encode(run, share, SIDE_A, 0, 0, a));
    return run_encode(run, share, SIDE_B, 0, 0, b);
}

agdmm_status reduce_check_result(const struct results *results, uint32_t share, bool *correct)
{
    struct matrix a = {0};
    struct matrix b = {0};
    agdmm_status status = encode_share(results->run, share, &a, &b);

    if (status == AGDMM_OK)
        status = check_product(results->run, &a, &b, &results->matrices[share], correct);
    matrix_free(&a);
    matrix_free(&b);
    return status;
}
