#include "matrix/multiply.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "kernel/cpu.h"

agdmm_status matrix_multiply(struct matrix *c, const struct matrix *a, const struct matrix *b,
                             const struct multiply_options *options)
{
    enum cpu_family family;
    agdmm_status status = AGDMM_OK;

    TRY(cpu_family_choose(&family));
    uint32_t *sum = memory_array(c->cols, 2 * sizeof *sum);
    if (!sum)
        return AGDMM_NO_MEMORY;

    uint32_t *row_of_b = sum + c->cols;
    matrix_zero(c);
    for (size_t row = 0; row < c->rows && c->cols > 0; row++) {
        if (options->cancel && *options->cancel) {
            status = FAIL(AGDMM_CANCELLED, "the product was cancelled");
            break;
        }
        memset(sum, 0, c->cols * sizeof *sum);
        for (size_t inner = 0; inner < a->cols; inner++) {
            matrix_unpack_row(b, inner, 0, c->cols, row_of_b, sizeof *row_of_b);
            field_axpy(c->field, sum, matrix_get(a, row, inner), row_of_b, c->cols);
        }
        matrix_pack_row(c, row, 0, c->cols, sum, sizeof *sum);
        if (options->progress)
            ++*options->progress;
    }
    free(sum);
    return status;
}

agdmm_status multiply_kernel_name(const struct field *field, const char **name)
{
    enum cpu_family family;

    (void)field;
    *name = cpu_family_name(CPU_REFERENCE);
    return cpu_family_choose(&family);
}

double multiply_seconds(const struct field *field, size_t rows, size_t inner, size_t cols)
{
    const double per_second = field->characteristic == 2 ? 20e12 : 300e9;
    const double products = field->degree * (field->degree + 1) / 2.0;

    return products * (double)rows * (double)inner * (double)cols / per_second;
}

size_t multiply_scratch_bytes(const struct field *field, size_t rows, size_t inner, size_t cols,
                              uint32_t threads)
{
    (void)field, (void)rows, (void)inner, (void)threads;
    return 2 * cols * sizeof(uint32_t);
}
