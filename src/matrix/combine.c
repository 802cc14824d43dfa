#include "matrix/combine.h"

#include "base/sizes.h"

enum {
    CHUNK = 1024
};

static void add_multiple(struct matrix *output, uint32_t factor, const struct matrix *source)
{
    const size_t rows = size_min(output->rows, source->rows);
    const size_t cols = size_min(output->cols, source->cols);
    uint32_t sum[CHUNK];
    uint32_t term[CHUNK];

    for (size_t row = 0; row < rows; row++) {
        for (size_t col = 0; col < cols; col += CHUNK) {
            const size_t count = size_min(CHUNK, output->cols - col);
            matrix_unpack_row(output, row, col, count, sum, sizeof *sum);
            matrix_unpack_row(source, row, col, size_min(CHUNK, source->cols - col), term,
                              sizeof *term);
            field_axpy(output->field, sum, factor, term, size_min(CHUNK, cols - col));
            matrix_pack_row(output, row, col, count, sum, sizeof *sum);
        }
    }
}

agdmm_status matrix_combine(struct matrix *outputs, size_t output_count,
                            const uint32_t *coefficients, const struct matrix *sources,
                            size_t source_count, uint32_t threads)
{
    (void)threads;
    for (size_t i = 0; i < output_count; i++) {
        matrix_zero(&outputs[i]);
        for (size_t j = 0; j < source_count; j++)
            if (coefficients[i * source_count + j] != 0)
                add_multiple(&outputs[i], coefficients[i * source_count + j], &sources[j]);
    }
    return AGDMM_OK;
}

double combine_seconds(const struct field *field, size_t rows, size_t cols)
{
    return (double)matrix_bytes(field, rows, cols) / 10e9;
}
