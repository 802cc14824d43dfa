/* Times agdmm's product as peer.h describes, and checks it by Freivalds' test. */
#include "peer.h"

#include "base/memory.h"
#include "codec/verify.h"
#include "matrix/multiply/formula.h"

static void fill(struct matrix *matrix, enum peer_matrix which, uint32_t *entries)
{
    for (size_t row = 0; row < matrix->rows; row++) {
        for (size_t col = 0; col < matrix->cols; col++)
            entries[col] = peer_entry(which, row, col, matrix->field->order);
        matrix_pack_row(matrix, row, 0, matrix->cols, entries, sizeof *entries);
    }
}

static uint64_t checksum_of(const struct matrix *c, uint32_t *entries)
{
    uint64_t checksum = 0;

    for (size_t row = 0; row < c->rows; row++) {
        matrix_unpack_row(c, row, 0, c->cols, entries, sizeof *entries);
        for (size_t col = 0; col < c->cols; col++)
            checksum += peer_checksum(row, col, entries[col]);
    }
    return checksum;
}

static void require(agdmm_status status)
{
    if (status != AGDMM_OK) {
        fprintf(stderr, "%s\n", error_message());
        exit(1);
    }
}

int main(int argc, char **argv)
{
    const struct peer_case wanted = peer_parse(argc, argv);
    const struct multiply_options options = {.threads = wanted.threads};
    uint32_t *entries = memory_array(wanted.inner + wanted.cols, sizeof *entries);
    const struct field *field;
    const char *kernel;
    struct matrix a;
    struct matrix b;
    struct matrix c;
    bool correct;
    char method[128];

    require(entries ? AGDMM_OK : AGDMM_NO_MEMORY);
    require(field_new(wanted.order, NULL, &field));
    require(multiply_kernel_name(field, &kernel));
    require(matrix_new(field, wanted.rows, wanted.inner, &a));
    require(matrix_new(field, wanted.inner, wanted.cols, &b));
    require(matrix_new(field, wanted.rows, wanted.cols, &c));
    fill(&a, PEER_A, entries);
    fill(&b, PEER_B, entries);
    matrix_zero(&c);

    const double start = peer_seconds();
    require(matrix_multiply(&c, &a, &b, &options));
    const double seconds = peer_seconds() - start;

    require(matrix_verify(&a, &b, &c, &options, &correct));
    require(correct ? AGDMM_OK : FAIL(AGDMM_FAILED, "the product is wrong"));
    snprintf(method, sizeof method, "%s %u %u %.9f", kernel, field->characteristic,
             formula_length(field), multiply_seconds(field, a.rows, a.cols, b.cols));
    peer_report(seconds, checksum_of(&c, entries), method);

    matrix_free(&a);
    matrix_free(&b);
    matrix_free(&c);
    field_release(field);
    free(entries);
    return 0;
}
