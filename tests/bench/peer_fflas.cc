/* Times FFLAS-FFPACK over a prime field, as peer.h describes. */
#include "peer.h"

#include <fflas-ffpack/fflas-ffpack-config.h>
#include <fflas-ffpack/fflas/fflas.h>
#include <givaro/modular-balanced.h>
#include <givaro/modular.h>
#include <string>

extern "C" char *openblas_get_corename(void);

template <class Field>
static typename Field::Element_ptr make(const Field &field, peer_matrix which, size_t rows,
                                        size_t cols, uint32_t prime)
{
    const auto matrix = FFLAS::fflas_new(field, rows, cols);

    for (size_t row = 0; row < rows; row++) {
        for (size_t col = 0; col < cols; col++) {
            const double entry = peer_entry(which, row, col, prime);
            matrix[row * cols + col] = entry > field.maxElement() ? entry - prime : entry;
        }
    }
    return matrix;
}

template <class Field> static void time_fgemm(const peer_case &wanted, const std::string &name)
{
    const Field field(wanted.order);
    const auto a = make(field, PEER_A, wanted.rows, wanted.inner, wanted.order);
    const auto b = make(field, PEER_B, wanted.inner, wanted.cols, wanted.order);
    const auto c = make(field, PEER_C, wanted.rows, wanted.cols, wanted.order);
    uint64_t checksum = 0;
    peer_best best;

    if (wanted.rows == 1)
        best.time("fgemv", [&] {
            FFLAS::fgemv(field, FFLAS::FflasTrans, wanted.inner, wanted.cols, field.one, b,
                         wanted.cols, a, 1, field.zero, c, 1);
        });
    if (wanted.cols == 1)
        best.time("fgemv", [&] {
            FFLAS::fgemv(field, FFLAS::FflasNoTrans, wanted.rows, wanted.inner, field.one, a,
                         wanted.inner, b, 1, field.zero, c, 1);
        });
    best.time("fgemm", [&] {
        FFLAS::fgemm(field, FFLAS::FflasNoTrans, FFLAS::FflasNoTrans, wanted.rows, wanted.cols,
                     wanted.inner, field.one, a, wanted.inner, b, wanted.cols, field.zero, c,
                     wanted.cols);
    });

    for (size_t row = 0; row < wanted.rows; row++) {
        for (size_t col = 0; col < wanted.cols; col++) {
            const double entry = c[row * wanted.cols + col];
            checksum += peer_checksum(row, col, entry < 0 ? entry + wanted.order : entry);
        }
    }
    peer_report(best.seconds, checksum,
                (best.method + (", " + name) + " on " + openblas_get_corename()).c_str());
}

int main(int argc, char **argv)
{
    const peer_case wanted = peer_parse(argc, argv);

    for (uint64_t divisor = 2; divisor * divisor <= wanted.order; divisor++)
        if (wanted.order % divisor == 0)
            return PEER_DECLINES;
    if (wanted.threads != 1 || wanted.order > Givaro::ModularBalanced<double>::maxCardinality())
        return PEER_DECLINES;

    if (wanted.order < 256)
        time_fgemm<Givaro::Modular<float>>(wanted, "Modular<float>");
    else
        time_fgemm<Givaro::ModularBalanced<double>>(wanted, "ModularBalanced<double>");
    return 0;
}
