/* The kernels that need no particular processor: 128-bit vectors in plain C, and OpenBLAS. */
#define VECTOR_BYTES 16

#include "kernel/templates/direct_bits.inc"
#include "kernel/templates/nibbles.inc"
#include "kernel/templates/sums.inc"
#include "kernel/templates/tables.inc"
#include "kernel/templates/two_bits.inc"

void portable_add(const struct addition *addition)
{
    add_rows(addition);
}

static const struct kernel tables[] = {
    TABLE_KERNEL("portable-tables", CPU_PORTABLE, 2),
    TABLE_KERNEL("portable-tables", CPU_PORTABLE, 3),
};

static const struct kernel two_bits = TWO_BIT_KERNEL("portable-two-bits", CPU_PORTABLE);

static const struct kernel nibbles[] = {
    NIBBLE_KERNEL("portable-nibbles", CPU_PORTABLE, 5),
    NIBBLE_KERNEL("portable-nibbles", CPU_PORTABLE, 7),
};

static const struct kernel direct_bits[] = {DIRECT_BIT_KERNELS("portable", CPU_PORTABLE)};

const struct kernel *const portable_kernels[] = {
    &tables[0],
    &tables[1],
    &two_bits,
    &nibbles[0],
    &nibbles[1],
    &openblas_float_kernel,
    &openblas_double_kernel,
    &openblas_limb_kernel,
    &direct_bits[0],
    &direct_bits[1],
    &direct_bits[2],
    NULL,
};
