/*
 * The kernels for AVX-512 with VNNI. Primes below 256 use vpdpbusd, which adds four products of
 * an unsigned byte of A and a signed byte of B to each 32-bit sum. A product is below 2^15 in
 * size, so the sums of a block are far from overflowing.
 */
#define VECTOR_BYTES 64

#include "kernel/templates/nibbles.inc"
#include "kernel/templates/sums.inc"
#include "kernel/templates/tables.inc"
#include "kernel/templates/words.inc"

enum {
    BYTE_ROWS = 6, /* of sums, four vectors each, in registers */
    BYTE_VECTORS = 4,
    BYTE_COLS = 64,
    BYTE_QUADS = 4, /* groups of four entries in a step */
    BYTE_DEPTH = 4 * BYTE_QUADS
};

void avx512_add(const struct addition *addition)
{
    add_rows(addition);
}

/* A is packed as [tile][step][row][entry]. */
static void bytes_pack_a(const struct block *block, size_t row, const uint8_t *stored,
                         size_t stride)
{
    const size_t depth = block->steps * BYTE_DEPTH;
    uint8_t *a = (uint8_t *)block->a + row * depth;

    for (size_t inner = 0; inner < depth; inner += BYTE_DEPTH) {
        UNROLLED
        for (size_t i = 0; i < BYTE_ROWS; i++, a += BYTE_DEPTH)
            memcpy(a, stored + i * stride + inner, BYTE_DEPTH);
    }
}

SPECIALIZED vector load_balanced(const uint8_t *stored, uint32_t prime)
{
    const vector entries = vector_load(stored);
    const __mmask64 large = _mm512_cmpgt_epu8_mask(entries, _mm512_set1_epi8((char)(prime / 2)));

    return _mm512_mask_sub_epi8(entries, large, entries, _mm512_set1_epi8((char)prime));
}

/* B is packed as [tile][step][quad][vector], with the columns in the order that unpacking gives. */
static void bytes_pack_b(const struct block *block, size_t step, const uint8_t *stored,
                         size_t stride)
{
    const uint32_t prime = block->prime;

    for (size_t col = 0; col < block->cols; col += BYTE_COLS) {
        vector *b = (vector *)block->b + (col / BYTE_COLS * block->steps + step) * BYTE_DEPTH;

        for (size_t inner = 0; inner < BYTE_DEPTH; inner += 4) {
            vector rows[4];

            UNROLLED
            for (size_t i = 0; i < 4; i++)
                rows[i] = load_balanced(stored + (inner + i) * stride + col, prime);

            const vector low01 = _mm512_unpacklo_epi8(rows[0], rows[1]);
            const vector low23 = _mm512_unpacklo_epi8(rows[2], rows[3]);
            const vector high01 = _mm512_unpackhi_epi8(rows[0], rows[1]);
            const vector high23 = _mm512_unpackhi_epi8(rows[2], rows[3]);

            *b++ = _mm512_unpacklo_epi16(low01, low23);
            *b++ = _mm512_unpackhi_epi16(low01, low23);
            *b++ = _mm512_unpacklo_epi16(high01, high23);
            *b++ = _mm512_unpackhi_epi16(high01, high23);
        }
    }
}

SPECIALIZED vector add_quad_products(vector sum, vector a, vector b)
{
    /* Given the intrinsic, GCC 12 copies every sum to another register and back. */
    __asm__("vpdpbusd %2, %1, %0" : "+v"(sum) : "v"(a), "v"(b));
    return sum;
}

SPECIALIZED vector reduce_to_bytes(const vector sums[BYTE_VECTORS], uint32_t prime, float inverse)
{
    vector halves[2];

    UNROLLED
    for (size_t i = 0; i < 2; i++) {
        const vector small = _mm512_packs_epi32(shrink_sums(sums[2 * i], prime, inverse),
                                                shrink_sums(sums[2 * i + 1], prime, inverse));
        halves[i] = _mm512_min_epu16(small, (vector)((vector_u16)small + (uint16_t)prime));
    }
    return _mm512_packus_epi16(halves[0], halves[1]);
}

static void bytes_multiply(const struct block *block, size_t row, size_t col, uint8_t *tile)
{
    const uint32_t prime = block->prime;
    const float inverse = 1 / (float)prime;
    const int32_t *a = (const int32_t *)block->a + row * block->steps * BYTE_QUADS;
    const vector *b = (const vector *)block->b + col / BYTE_COLS * block->steps * BYTE_DEPTH;
    vector sums[BYTE_ROWS][BYTE_VECTORS];

    UNROLLED
    for (size_t i = 0; i < BYTE_ROWS; i++)
        sums[i][0] = sums[i][1] = sums[i][2] = sums[i][3] = (vector){0};

    for (size_t step = 0; step < block->steps; step++, a += BYTE_ROWS * BYTE_QUADS) {
        __builtin_prefetch(a + 256);
        __builtin_prefetch(a + 272);
        UNROLLED
        for (size_t quad = 0; quad < BYTE_QUADS; quad++, b += BYTE_VECTORS) {
            UNROLLED
            for (size_t i = 0; i < BYTE_ROWS; i++) {
                const vector entries = _mm512_set1_epi32(a[i * BYTE_QUADS + quad]);
                UNROLLED
                for (size_t j = 0; j < BYTE_VECTORS; j++)
                    sums[i][j] = add_quad_products(sums[i][j], entries, b[j]);
            }
        }
    }

    UNROLLED
    for (size_t i = 0; i < BYTE_ROWS; i++)
        vector_store(tile + i * BYTE_COLS, reduce_to_bytes(sums[i], prime, inverse));
}

static const struct kernel bytes = {
    .name = "avx512-vnni",
    .family = CPU_AVX512_VNNI,
    .least_prime = 3,
    .greatest_prime = UINT8_MAX,
    .row_step = BYTE_ROWS,
    .depth_step = BYTE_DEPTH,
    .col_step = BYTE_COLS,
    .tile_rows = BYTE_ROWS,
    .tile_cols = BYTE_COLS,
    .block_rows = 2052,
    .block_depth = 2048,
    .block_cols = 512,
    .sweep_cols = 256,
    .a_step_bytes = BYTE_DEPTH,
    .b_step_bytes = BYTE_DEPTH * BYTE_COLS,
    .costs = {.rate = 400e9, .pack_seconds = 3e-11, .extra_depth = 32},
    .pack_a = bytes_pack_a,
    .pack_b = bytes_pack_b,
    .multiply = bytes_multiply,
};

static const struct kernel tables[] = {
    TABLE_KERNEL("avx512-tables", CPU_AVX512_VNNI, 2, 12000e9),
    TABLE_KERNEL("avx512-tables", CPU_AVX512_VNNI, 3, 2300e9),
    TABLE_KERNEL("avx512-tables", CPU_AVX512_VNNI, 7, 720e9),
};

static const struct kernel nibbles = NIBBLE_KERNEL("avx512-nibbles", CPU_AVX512_VNNI, 5, 860e9);

static const struct kernel words =
    WORD_KERNEL("avx512-vnni-words", CPU_AVX512_VNNI, 256, WORD_GREATEST_WHOLE, 1, 195e9);
static const struct kernel limbs =
    WORD_KERNEL("avx512-vnni-limbs", CPU_AVX512_VNNI, WORD_GREATEST_WHOLE + 1, UINT16_MAX, 2, 96e9);

const struct kernel *const avx512_vnni_kernels[] = {
    &tables[0], &tables[1], &tables[2], &nibbles, &bytes, &words, &limbs, NULL,
};
