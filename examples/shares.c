/*
 * Encodes and decodes over a transport of your own. Here the transport is a function call that
 * loses every fourth share; yours might be MPI, a message queue or a shared file system.
 *
 *     cc shares.c $(pkg-config --cflags --libs agdmm) && ./a.out
 */
#include <agdmm.h>
#include <stdio.h>
#include <stdlib.h>

static void check(agdmm_status status)
{
    if (status != AGDMM_OK) {
        fprintf(stderr, "%s\n", agdmm_error_message());
        exit(1);
    }
}

static void *allocate(size_t size)
{
    void *bytes = malloc(size);
    if (!bytes) {
        perror("malloc");
        exit(1);
    }
    return bytes;
}

/* All that a worker does. It knows nothing but the bytes of the share. */
static void *work(const void *share, size_t size, size_t *result_size)
{
    check(agdmm_share_result_size(share, size, result_size));
    void *result = allocate(*result_size);
    check(agdmm_share_multiply(share, size, 1, result, *result_size));
    return result;
}

static uint32_t gather_results(agdmm_coder *coder)
{
    const size_t size = agdmm_coder_share_size(coder);
    void *share = allocate(size);
    uint32_t received = 0;

    for (uint32_t i = 0; i < agdmm_coder_shares(coder) && !agdmm_coder_determined(coder); i++) {
        check(agdmm_coder_encode(coder, i, share, size));
        if (i % 4 == 0)
            continue;

        size_t result_size;
        void *result = work(share, size, &result_size);
        check(agdmm_coder_add(coder, result, result_size));
        free(result);
        received++;
    }
    free(share);
    return received;
}

int main(void)
{
    const char *const settings[] = {"curve", "hermitian", "construction", "apery", "split",
                                    "4x1x4", "shares",    "40",           NULL};
    agdmm_field *field;
    agdmm_matrix *a, *b, *product;
    agdmm_coder *coder;

    check(agdmm_field_new(16, NULL, &field));
    check(agdmm_matrix_random(field, 500, 300, 1, &a));
    check(agdmm_matrix_random(field, 300, 700, 2, &b));
    check(agdmm_coder_new(a, b, settings, &coder));

    const uint32_t received = gather_results(coder);
    check(agdmm_coder_decode(coder, 0, &product));
    printf("%zu x %zu product from %u results; any %u of the %u would have done\n",
           agdmm_matrix_rows(product), agdmm_matrix_cols(product), received,
           agdmm_coder_threshold(coder), agdmm_coder_shares(coder));

    agdmm_matrix_free(product);
    agdmm_coder_free(coder);
    agdmm_matrix_free(b);
    agdmm_matrix_free(a);
    agdmm_field_free(field);
    return 0;
}
