#include "codec/decode.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "codec/grid.h"
#include "matrix/combine.h"

enum {
    BAND_BYTES = 8 << 20 /* of all the results together, unless they are in memory */
};

/* Decoding acts entry by entry, so a band of the results gives that band of every block of C. */
struct band_decoding {
    struct decoding decoding;
    const struct store *results;
    struct matrix *c;
    struct grid grid;
    struct matrix *sources;
    struct matrix *outputs;
    size_t blocks;
};

static agdmm_status decode_band(const struct band_decoding *work, struct window band,
                                uint32_t threads)
{
    const struct decoding *decoding = &work->decoding;
    agdmm_status status = AGDMM_OK;

    for (size_t block = 0; block < work->blocks; block++) {
        const struct window window = grid_window(work->grid, block, band);
        work->outputs[block] =
            matrix_view(work->c, window.row, window.col, window.rows, window.cols);
    }
    for (uint32_t i = 0; i < decoding->count && status == AGDMM_OK; i++)
        status = store_borrow(&work->results[decoding->shares[i]], band, &work->sources[i]);
    if (status == AGDMM_OK)
        status = matrix_combine(work->outputs, work->blocks, decoding->coefficients, work->sources,
                                decoding->count, threads);
    for (uint32_t i = 0; i < decoding->count; i++)
        matrix_free(&work->sources[i]);
    return status;
}

static size_t band_rows(const struct band_decoding *work)
{
    const size_t row_bytes = matrix_bytes(work->c->field, 1, work->grid.block_cols);
    size_t copied = 0;

    for (uint32_t i = 0; i < work->decoding.count; i++)
        copied += !store_is_resident(&work->results[work->decoding.shares[i]]);
    return copied == 0 ? work->grid.block_rows : size_max(BAND_BYTES / (copied * row_bytes), 1);
}

static agdmm_status decode_bands(struct band_decoding *work, uint32_t threads)
{
    const struct split split = work->decoding.split;
    const struct matrix *c = work->c;

    if (matrix_is_empty(c))
        return AGDMM_OK;
    work->grid =
        (struct grid){divide_up(c->rows, split.m), grid_width(c->field, c->cols, split.n), split.n};
    work->blocks = (size_t)split.m * split.n;
    work->sources = memory_array(work->decoding.count, sizeof *work->sources);
    work->outputs = memory_array(work->blocks, sizeof *work->outputs);
    if (!work->sources || !work->outputs)
        return AGDMM_NO_MEMORY;

    struct window band = {.rows = band_rows(work), .cols = work->grid.block_cols};
    for (; band.row < work->grid.block_rows; band.row += band.rows)
        TRY(decode_band(work, band, threads));
    return AGDMM_OK;
}

agdmm_status decode_product(const struct decoder *decoder, const struct store *results,
                            struct matrix *c, uint32_t threads)
{
    struct band_decoding work = {.results = results, .c = c};
    agdmm_status status = decoder_solve(decoder, &work.decoding);

    if (status == AGDMM_OK)
        status = decode_bands(&work, threads);
    decoding_free(&work.decoding);
    free(work.sources);
    free(work.outputs);
    return status;
}

agdmm_status reject_wrong_results(const struct encoder *encoder, const struct store *results,
                                  const struct verify_options *options, result_rejecter *reject,
                                  void *context)
{
    bool found = false;

    for (uint32_t share = 0; share < encoder_code(encoder)->shares; share++) {
        const struct store a = encoder_share(encoder, share, SIDE_A);
        const struct store b = encoder_share(encoder, share, SIDE_B);
        bool correct = true;

        if (results[share].field)
            TRY(store_verify(&a, &b, &results[share], options, &correct));
        if (!correct)
            TRY(reject(context, share));
        found = found || !correct;
    }
    if (found)
        return AGDMM_OK;
    return FAIL(AGDMM_FAILED, "the product failed its check although every result passed its own; "
                              "this host's memory or agdmm itself is at fault");
}
