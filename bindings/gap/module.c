/* GAP's kernel function AGDMM_PRODUCT, on which read.g builds AgdmmProduct. */
#include <stdio.h>
#include <stdlib.h>

#include "rows.h"

/* GAP's errors do not return, so one is raised only after all of this is freed. */
struct product {
    const struct elements *elements;
    agdmm_matrix *matrices[3];
    struct array array;
    char error[256];
};

static bool fail(struct product *product, const char *message)
{
    snprintf(product->error, sizeof product->error, "%s", message);
    return false;
}

static bool succeeds(struct product *product, agdmm_status status)
{
    return status == AGDMM_OK || fail(product, agdmm_error_message());
}

static bool renew_array(struct product *product, size_t rows, size_t cols)
{
    free(product->array.data);
    product->array = array_new(product->elements, rows, cols);
    return product->array.data || fail(product, "out of memory");
}

static bool read_operand(struct product *product, Obj rows, size_t side)
{
    const agdmm_field *field = product->elements->field;
    const struct array *array = &product->array;
    agdmm_matrix **matrix = &product->matrices[side];

    if (!IS_PLIST(rows) || LEN_PLIST(rows) == 0 || row_length(ELM_PLIST(rows, 1)) == 0)
        return fail(product, "an operand is not a plain list of rows");
    if (!renew_array(product, (size_t)LEN_PLIST(rows), row_length(ELM_PLIST(rows, 1))))
        return false;

    const size_t wrong_row = rows_to_array(product->elements, rows, array);
    if (wrong_row != 0) {
        snprintf(product->error, sizeof product->error,
                 "row %zu of %c is not a list of %zu elements stored in GF(%u) or a subfield",
                 wrong_row, side == 0 ? 'A' : 'B', array->cols, product->elements->order);
        return false;
    }
    if (array->width == 0)
        return succeeds(product, agdmm_matrix_from_bits(field, array->rows, array->cols,
                                                        array->data, array->stride, matrix));
    return succeeds(product,
                    agdmm_matrix_from_array(field, array->rows, array->cols, array->data,
                                            array->width, array->stride / array->width, matrix));
}

static bool multiply(struct product *product, uint32_t threads, bool verifies)
{
    agdmm_matrix **m = product->matrices;
    bool correct = true;

    if (!succeeds(product, agdmm_matrix_multiply(m[0], m[1], threads, &m[2])))
        return false;
    if (verifies && !succeeds(product, agdmm_matrix_verify(m[0], m[1], m[2], threads, &correct)))
        return false;
    return correct || fail(product, "the product failed its check");
}

static bool unpack_result(struct product *product)
{
    const agdmm_matrix *c = product->matrices[2];
    const struct array *array = &product->array;

    if (!renew_array(product, agdmm_matrix_rows(c), agdmm_matrix_cols(c)))
        return false;
    return succeeds(product, array->width == 0
                                 ? agdmm_matrix_to_bits(c, array->data, array->stride)
                                 : agdmm_matrix_to_array(c, array->data, array->width,
                                                         array->stride / array->width));
}

static Obj FuncAGDMM_PRODUCT(Obj self, Obj a, Obj b, Obj order, Obj threads, Obj verify)
{
    (void)self;
    if (!IS_POS_INTOBJ(order) || INT_INTOBJ(order) > INT32_MAX || !IS_NONNEG_INTOBJ(threads))
        ErrorMayQuit("AgdmmProduct: the order and the threads must be small integers", 0, 0);

    struct product product = {.elements = elements_of_order((uint32_t)INT_INTOBJ(order))};
    const bool done = (product.elements || fail(&product, agdmm_error_message())) &&
                      read_operand(&product, a, 0) && read_operand(&product, b, 1) &&
                      multiply(&product, (uint32_t)INT_INTOBJ(threads), verify == True) &&
                      unpack_result(&product);

    for (size_t i = 0; i < 3; i++)
        agdmm_matrix_free(product.matrices[i]);

    Obj rows = done ? rows_from_array(product.elements, &product.array) : NULL;
    free(product.array.data);
    if (!done)
        ErrorMayQuit("AgdmmProduct: %g", (Int)MakeImmString(product.error), 0);
    return rows;
}

static StructGVarFunc functions[] = {
    GVAR_FUNC_5ARGS(AGDMM_PRODUCT, a, b, order, threads, verify),
    {0},
};

static Int init_kernel(StructInitInfo *module)
{
    (void)module;
    InitHdlrFuncsFromTable(functions);
    return 0;
}

static Int init_library(StructInitInfo *module)
{
    (void)module;
    InitGVarFuncsFromTable(functions);
    return 0;
}

/* NOLINTNEXTLINE(bugprone-reserved-identifier): GAP looks for this name. */
AGDMM_API StructInitInfo *Init__Dynamic(void);

StructInitInfo *Init__Dynamic(void)
{
    static StructInitInfo module = {.type = MODULE_DYNAMIC,
                                    .name = "agdmm",
                                    .initKernel = init_kernel,
                                    .initLibrary = init_library};
    return &module;
}
