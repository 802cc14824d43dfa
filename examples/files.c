/*
 * Reads a matrix G over GF(q) from a file of any format, and writes G times its transpose. That is
 * zero exactly if G generates a self-orthogonal code.
 *
 *     cc files.c $(pkg-config --cflags --libs agdmm) && ./a.out 2 G.npy gram.npy
 */
#include <agdmm.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    if (argc != 4) {
        fprintf(stderr, "usage: %s Q INPUT OUTPUT\n", argv[0]);
        return 2;
    }

    agdmm_field *field = NULL;
    agdmm_matrix *g = NULL, *transpose = NULL, *gram = NULL;
    const bool failed =
        agdmm_field_new(strtoull(argv[1], NULL, 10), NULL, &field) ||
        agdmm_matrix_read(field, argv[2], &g) || agdmm_matrix_transpose(g, &transpose) ||
        agdmm_matrix_multiply(g, transpose, 0, &gram) || agdmm_matrix_write(gram, argv[3], NULL);
    if (failed)
        fprintf(stderr, "%s\n", agdmm_error_message());

    agdmm_matrix_free(gram);
    agdmm_matrix_free(transpose);
    agdmm_matrix_free(g);
    agdmm_field_free(field);
    return failed;
}
