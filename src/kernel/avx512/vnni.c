/* The kernels for AVX-512 with VNNI. */
#define VECTOR_BYTES 64

#include "kernel/templates/nibbles.inc"
#include "kernel/templates/quads.inc"
#include "kernel/templates/sums.inc"
#include "kernel/templates/tables.inc"
#include "kernel/templates/two_bits.inc"
#include "kernel/templates/words.inc"

void avx512_add(const struct addition *addition)
{
    add_rows(addition);
}

static const struct kernel tables[] = {
    TABLE_KERNEL("avx512-tables", CPU_AVX512_VNNI, 2),
    TABLE_KERNEL("avx512-tables", CPU_AVX512_VNNI, 3),
    TABLE_KERNEL("avx512-tables", CPU_AVX512_VNNI, 7),
};

static const struct kernel two_bits = TWO_BIT_KERNEL("avx512-two-bits", CPU_AVX512_VNNI);

static const struct kernel nibbles = NIBBLE_KERNEL("avx512-nibbles", CPU_AVX512_VNNI, 5);
static const struct kernel quads = QUAD_KERNEL("avx512-vnni", CPU_AVX512_VNNI);
static const struct kernel words =
    WORD_KERNEL("avx512-vnni-words", CPU_AVX512_VNNI, 256, WORD_GREATEST_WHOLE, 1);
static const struct kernel limbs =
    WORD_KERNEL("avx512-vnni-limbs", CPU_AVX512_VNNI, WORD_GREATEST_WHOLE + 1, UINT16_MAX, 2);

const struct kernel *const avx512_vnni_kernels[] = {
    &tables[0], &tables[1], &two_bits, &tables[2], &nibbles, &quads, &words, &limbs, NULL,
};
