#include "matrix/echelon.h"

#include "base/sizes.h"
#include "support/check.h"
#include "support/naive.h"

TestSuite(echelon, .timeout = SUITE_SECONDS);

enum {
    MOST = 40
};

static void mix(const struct field *field, uint32_t *vector, const uint32_t *coefficients,
                const uint32_t *rows, size_t count, size_t width)
{
    for (size_t col = 0; col < width; col++) {
        vector[col] = 0;
        for (size_t i = 0; i < count; i++)
            vector[col] = naive_add(field, vector[col],
                                    naive_multiply(field, coefficients[i], rows[i * width + col]));
    }
}

static void draw(struct random *random, const struct field *field, uint32_t *vector, size_t count)
{
    for (size_t i = 0; i < count; i++)
        vector[i] = random_below(random, field->order);
}

/* Row i is the first that is not zero in column order[i], so the rows are independent. */
static void draw_basis(struct random *random, const struct field *field, uint32_t *rows,
                       size_t width)
{
    uint32_t order[MOST];
    random_permutation(random, order, width);
    draw(random, field, rows, width * width);
    for (size_t i = 0; i < width; i++) {
        rows[i * width + order[i]] = 1 + random_below(random, field->order - 1);
        for (size_t later = i + 1; later < width; later++)
            rows[i * width + order[later]] = 0;
    }
}

static void check_growing_span(struct random *random, const struct field *field, size_t width)
{
    uint32_t rows[MOST * MOST], weights[MOST], found[MOST], inside[MOST], followed[MOST];
    struct echelon *echelon;
    bool kept;
    draw_basis(random, field, rows, width);
    assert_ok(echelon_new(field, width, true, &echelon));
    memcpy(followed, rows + width / 2 * width, width * sizeof *rows);

    for (size_t rank = 0; rank < width; rank++) {
        draw(random, field, weights, rank);
        mix(field, inside, weights, rows, rank, width);
        cr_assert(echelon_contains(echelon, inside) && echelon_solve(echelon, inside, found) &&
                  memcmp(found, weights, rank * sizeof *found) == 0);
        cr_assert(echelon_add(echelon, inside, &kept) == AGDMM_OK && !kept);

        const uint32_t *outside = rows + rank * width;
        cr_assert(!echelon_contains(echelon, outside) && !echelon_solve(echelon, outside, found));
        cr_assert(echelon_add(echelon, outside, &kept) == AGDMM_OK && kept);
        cr_assert(echelon_rank(echelon) == rank + 1 &&
                  echelon_row(echelon, rank)[echelon_pivot(echelon, rank)] == 1 &&
                  echelon_reduce(echelon, rank, followed) == (rank >= width / 2));
    }
    echelon_free(echelon);
}

Test(echelon, knows_its_span)
{
    struct random random = random_seeded(1);
    for (unsigned round = 0; round < test_rounds(40); round++) {
        const struct field *field = test_random_field(&random);
        check_growing_span(&random, field, test_random_size(&random, MOST));
        field_release(field);
    }
}
