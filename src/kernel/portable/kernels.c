/* The kernels that need no particular processor: 128-bit vectors in plain C, and OpenBLAS. */
#define VECTOR_BYTES 16

#include "kernel/templates/nibbles.inc"
#include "kernel/templates/sums.inc"
#include "kernel/templates/tables.inc"

void portable_add(const struct addition *addition)
{
    add_rows(addition);
}

static const struct kernel tables[] = {
    TABLE_KERNEL("portable-tables", CPU_PORTABLE, 2, 3140e9),
    TABLE_KERNEL("portable-tables", CPU_PORTABLE, 3, 550e9),
};

static const struct kernel nibbles[] = {
    NIBBLE_KERNEL("portable-nibbles", CPU_PORTABLE, 5, 230e9),
    NIBBLE_KERNEL("portable-nibbles", CPU_PORTABLE, 7, 205e9),
};

const struct kernel *const portable_kernels[] = {
    &tables[0],
    &tables[1],
    &nibbles[0],
    &nibbles[1],
    &openblas_float_kernel,
    &openblas_double_kernel,
    &openblas_limb_kernel,
    NULL,
};
