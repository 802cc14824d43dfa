/*
 * The innermost loop of gemm.inc: defines the function MULTIPLY_TILE for the type NUMBER. One
 * function for both types would cast its sums, and GCC 12 then keeps them out of the registers.
 */
static void MULTIPLY_TILE(const struct tile *tile)
{
    typedef NUMBER numbers __attribute__((vector_size(VECTOR_BYTES)));
    const vector *b = tile->b;
    numbers sums[TILE_ROWS][TILE_VECTORS] = {{{0}}};

    UNROLLED
    for (size_t row = 0; row < TILE_ROWS; row++)
        __builtin_prefetch(tile->c + row * tile->c_stride, 1);

#pragma GCC unroll 4
    for (size_t inner = 0; inner < tile->depth; inner++, b += TILE_VECTORS) {
        UNROLLED
        for (size_t row = 0; row < TILE_ROWS; row++) {
            UNROLLED
            for (size_t i = 0; i < TILE_VECTORS; i++)
                sums[row][i] += ((const NUMBER *)tile->a[row])[inner] * (numbers)b[i];
        }
    }

    UNROLLED
    for (size_t row = 0; row < TILE_ROWS; row++) {
        UNROLLED
        for (size_t i = 0; i < TILE_VECTORS; i++) {
            uint8_t *c = tile->c + row * tile->c_stride + i * VECTOR_BYTES;
            const numbers old = tile->add ? (numbers)vector_load(c) : (numbers){0};
            vector_store(c, (vector)(old + sums[row][i]));
        }
    }
}

#undef NUMBER
#undef MULTIPLY_TILE
