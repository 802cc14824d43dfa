/*
 * Times libagdmm as peer.h describes, and checks the product by Freivalds' test. It uses only the
 * public interface, so it also links with another release. The time includes allocating C.
 */
#include "peer.h"

#include "agdmm.h"

static void require(bool holds, const char *otherwise)
{
    if (!holds) {
        fprintf(stderr, "%s\n", otherwise ? otherwise : agdmm_error_message());
        exit(1);
    }
}

static size_t width_of(const agdmm_field *field)
{
    return agdmm_field_order(field) <= 256 ? 1 : 4;
}

static uint8_t *new_array(const agdmm_field *field, size_t rows, size_t cols)
{
    uint8_t *array = malloc(rows * cols * width_of(field) + 1);

    require(array != NULL, "out of memory");
    return array;
}

static agdmm_matrix *make(const agdmm_field *field, enum peer_matrix which, size_t rows,
                          size_t cols)
{
    const uint32_t order = (uint32_t)agdmm_field_order(field);
    const size_t width = width_of(field);
    uint8_t *array = new_array(field, rows, cols);
    agdmm_matrix *matrix;

    for (size_t row = 0; row < rows; row++) {
        for (size_t col = 0; col < cols; col++) {
            const uint32_t entry = peer_entry(which, row, col, order);
            if (width == 1)
                array[row * cols + col] = (uint8_t)entry;
            else
                ((uint32_t *)array)[row * cols + col] = entry;
        }
    }
    require(agdmm_matrix_from_array(field, rows, cols, array, width, cols, &matrix) == AGDMM_OK,
            NULL);
    free(array);
    return matrix;
}

static uint64_t checksum_of(const agdmm_field *field, const agdmm_matrix *c)
{
    const size_t rows = agdmm_matrix_rows(c);
    const size_t cols = agdmm_matrix_cols(c);
    const size_t width = width_of(field);
    uint8_t *array = new_array(field, rows, cols);
    uint64_t checksum = 0;

    require(agdmm_matrix_to_array(c, array, width, cols) == AGDMM_OK, NULL);
    for (size_t row = 0, at = 0; row < rows; row++)
        for (size_t col = 0; col < cols; col++, at++)
            checksum += peer_checksum(row, col, width == 1 ? array[at] : ((uint32_t *)array)[at]);
    free(array);
    return checksum;
}

int main(int argc, char **argv)
{
    const struct peer_case wanted = peer_parse(argc, argv);
    struct peer_timer timer = {0};
    agdmm_field *field;
    agdmm_matrix *c = NULL;
    bool correct;

    require(agdmm_field_new(wanted.order, NULL, &field) == AGDMM_OK, NULL);
    agdmm_matrix *a = make(field, PEER_A, wanted.rows, wanted.inner);
    agdmm_matrix *b = make(field, PEER_B, wanted.inner, wanted.cols);

    while (peer_timer_runs(&timer)) {
        agdmm_matrix_free(c);
        require(agdmm_matrix_multiply(a, b, wanted.threads, &c) == AGDMM_OK, NULL);
    }
    require(agdmm_matrix_verify(a, b, c, wanted.threads, &correct) == AGDMM_OK, NULL);
    require(correct, "the product is wrong");
    peer_report(timer.seconds, checksum_of(field, c), "agdmm_matrix_multiply");

    agdmm_matrix_free(a);
    agdmm_matrix_free(b);
    agdmm_matrix_free(c);
    agdmm_field_free(field);
    return 0;
}
