/*
 * Multiplies two plain arrays: MixColumns of AES, applied to a state of two columns.
 *
 *     cc multiply.c $(pkg-config --cflags --libs agdmm) && ./a.out
 */
#include <agdmm.h>
#include <stdio.h>

int main(void)
{
    const uint8_t mix[4][4] = {{2, 3, 1, 1}, {1, 2, 3, 1}, {1, 1, 2, 3}, {3, 1, 1, 2}};
    uint8_t state[4][2] = {{0xd4, 0xe0}, {0xbf, 0xb4}, {0x5d, 0x52}, {0x30, 0xae}};
    agdmm_field *field = NULL;
    agdmm_matrix *a = NULL, *b = NULL, *product = NULL;

    /* AGDMM_OK is zero, so the first failure ends the chain. */
    const bool failed = agdmm_field_new(256, "x^8+x^4+x^3+x+1", &field) ||
                        agdmm_matrix_from_array(field, 4, 4, mix, sizeof **mix, 4, &a) ||
                        agdmm_matrix_from_array(field, 4, 2, state, sizeof **state, 2, &b) ||
                        agdmm_matrix_multiply(a, b, 1, &product) ||
                        agdmm_matrix_to_array(product, state, sizeof **state, 2);
    if (failed)
        fprintf(stderr, "%s\n", agdmm_error_message());
    for (int row = 0; row < 4 && !failed; row++)
        printf("%02x %02x\n", state[row][0], state[row][1]);

    agdmm_matrix_free(product);
    agdmm_matrix_free(b);
    agdmm_matrix_free(a);
    agdmm_field_free(field);
    return failed;
}
