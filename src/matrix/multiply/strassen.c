#include "matrix/multiply/strassen.h"

/* For each product, the signs of the quarters 11, 12, 21 and 22 of A, B and C. */
static const int signs[7][3][4] = {
    {{1, 0, 0, 1}, {1, 0, 0, 1}, {1, 0, 0, 1}},  {{0, 0, 1, 1}, {1, 0, 0, 0}, {0, 0, 1, -1}},
    {{1, 0, 0, 0}, {0, 1, 0, -1}, {0, 1, 0, 1}}, {{0, 0, 0, 1}, {-1, 0, 1, 0}, {1, 0, 1, 0}},
    {{1, 1, 0, 0}, {0, 0, 0, 1}, {-1, 1, 0, 0}}, {{-1, 0, 1, 0}, {1, 1, 0, 0}, {0, 0, 0, 1}},
    {{0, 1, 0, -1}, {0, 0, 1, 1}, {1, 0, 0, 0}},
};

uint32_t strassen_products(uint32_t levels)
{
    return levels == 0 ? 1 : 7 * strassen_products(levels - 1);
}

uint32_t strassen_parts(uint32_t levels, uint32_t product, enum strassen_matrix matrix,
                        struct strassen_part parts[STRASSEN_MAX_PARTS])
{
    struct strassen_part coarse[STRASSEN_MAX_PARTS];
    uint32_t count = 0;

    if (levels == 0) {
        parts[0] = (struct strassen_part){.sign = 1};
        return 1;
    }

    const uint32_t coarse_count = strassen_parts(levels - 1, product / 7, matrix, coarse);
    for (uint32_t i = 0; i < coarse_count; i++) {
        for (uint32_t quarter = 0; quarter < 4; quarter++) {
            const int sign = signs[product % 7][matrix][quarter];

            if (sign != 0)
                parts[count++] = (struct strassen_part){.row = 2 * coarse[i].row + quarter / 2,
                                                        .col = 2 * coarse[i].col + quarter % 2,
                                                        .sign = sign * coarse[i].sign};
        }
    }
    return count;
}
