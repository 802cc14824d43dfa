/* The kernels for AVX2. */
#define VECTOR_BYTES 32

#include "kernel/sums.h"
#include "kernel/tables.h"
#include "kernel/words.h"

void avx2_add(const struct addition *addition)
{
    add_rows(addition);
}

static const struct kernel tables[] = {
    TABLE_KERNEL("avx2-tables", CPU_AVX2, 2, 7000e9),
    TABLE_KERNEL("avx2-tables", CPU_AVX2, 3, 900e9),
    TABLE_KERNEL("avx2-tables", CPU_AVX2, 5, 300e9),
    TABLE_KERNEL("avx2-tables", CPU_AVX2, 7, 400e9),
};

static const struct kernel words =
    WORD_KERNEL("avx2-words", CPU_AVX2, 3, WORD_GREATEST_WHOLE, 1, 95e9);
static const struct kernel limbs =
    WORD_KERNEL("avx2-limbs", CPU_AVX2, WORD_GREATEST_WHOLE + 1, UINT16_MAX, 2, 46e9);

const struct kernel *const avx2_kernels[] = {
    &tables[0], &tables[1], &tables[2], &tables[3], &words, &limbs, NULL,
};
