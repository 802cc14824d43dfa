/* Times M4RI over GF(2) and M4RIE up to GF(256), as peer.h describes. */
#include "peer.h"

#include <m4rie/m4rie.h>

static mzd_t *make_bits(peer_matrix which, size_t rows, size_t cols)
{
    mzd_t *matrix = mzd_init(rows, cols);

    for (size_t row = 0; row < rows; row++)
        for (size_t col = 0; col < cols; col++)
            mzd_write_bit(matrix, row, col, peer_entry(which, row, col, 2));
    return matrix;
}

static void time_m4ri(const peer_case &wanted)
{
    const mzd_t *a = make_bits(PEER_A, wanted.rows, wanted.inner);
    const mzd_t *b = make_bits(PEER_B, wanted.inner, wanted.cols);
    mzd_t *c = make_bits(PEER_C, wanted.rows, wanted.cols);
    uint64_t checksum = 0;
    peer_best best;

    if (peer_is_small_or_thin(&wanted)) {
        best.time("mzd_mul_naive", [&] { mzd_mul_naive(c, a, b); });
        best.time("mzd_mul_m4rm", [&] { mzd_mul_m4rm(c, a, b, 0); });
    }
    best.time("mzd_mul", [&] { mzd_mul(c, a, b, 0); });

    for (size_t row = 0; row < wanted.rows; row++)
        for (size_t col = 0; col < wanted.cols; col++)
            checksum += peer_checksum(row, col, mzd_read_bit(c, row, col));
    peer_report(best.seconds, checksum, best.method);
}

static mzd_slice_t *make_slices(const gf2e *field, peer_matrix which, size_t rows, size_t cols)
{
    mzed_t *matrix = mzed_init(field, rows, cols);

    for (size_t row = 0; row < rows; row++)
        for (size_t col = 0; col < cols; col++)
            mzed_write_elem(matrix, row, col, peer_entry(which, row, col, 1U << field->degree));

    mzd_slice_t *slices = mzed_slice(nullptr, matrix);
    mzed_free(matrix);
    return slices;
}

static void time_m4rie(const peer_case &wanted, word modulus)
{
    const gf2e *field = gf2e_init(modulus);
    const mzd_slice_t *a = make_slices(field, PEER_A, wanted.rows, wanted.inner);
    const mzd_slice_t *b = make_slices(field, PEER_B, wanted.inner, wanted.cols);
    mzd_slice_t *c = mzd_slice_init(field, wanted.rows, wanted.cols);
    uint64_t checksum = 0;
    peer_best best;

    if (peer_is_small_or_thin(&wanted)) {
        const mzed_t *packed_a = mzed_cling(nullptr, a);
        const mzed_t *packed_b = mzed_cling(nullptr, b);
        mzed_t *packed_c = mzed_init(field, wanted.rows, wanted.cols);

        best.time("mzed_mul", [&] { mzed_mul(packed_c, packed_a, packed_b); });
    }
    mzd_slice_set_ui(c, 0);
    best.time("mzd_slice_mul", [&] { mzd_slice_mul(c, a, b); });

    const mzed_t *product = mzed_cling(nullptr, c);
    for (size_t row = 0; row < wanted.rows; row++)
        for (size_t col = 0; col < wanted.cols; col++)
            checksum += peer_checksum(row, col, mzed_read_elem(product, row, col));
    peer_report(best.seconds, checksum, best.method);
}

int main(int argc, char **argv)
{
    static const word conway[] = {0, 0x3, 0x7, 0xb, 0x13, 0x25, 0x5b, 0x83, 0x11d};
    const peer_case wanted = peer_parse(argc, argv);

    if (wanted.threads != 1 || wanted.order > 256 || __builtin_popcount(wanted.order) != 1)
        return PEER_DECLINES;
    if (wanted.order == 2)
        time_m4ri(wanted);
    else
        time_m4rie(wanted, conway[__builtin_ctz(wanted.order)]);
    return 0;
}
