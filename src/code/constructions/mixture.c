/*
 * Mixture codes, for splits m x 1 x n over any field and of any length. The first mn shares are
 * uncoded. The next is the sum of all blocks, which replaces any one of them. The others mix the
 * blocks with seeded random coefficients.
 *
 * Only the loss of one share is certain to be survived. But in nearly every order of arrival, mn
 * results and one or two more determine AB, as with a code on a curve that the field does not have.
 */
#include "code/constructions/constructions.h"

#include <inttypes.h>

#include "base/random.h"

/* Over GF(2), the product of two such coefficients is 1 about half of the time. */
static const double CHANCE_OF_ONE = 0.7;

agdmm_status mixture_outline(struct code *code, const struct code_request *request)
{
    const uint32_t products = code->split.m * code->split.n;
    const bool has_spare =
        products < CODE_MAX_SHARES && !(request->has_tolerate && !request->tolerate);

    if (request->has_tolerate && request->tolerate > 1)
        return FAIL(AGDMM_BAD_INPUT,
                    "a mixture code is certain to survive only one loss, not %" PRIu32
                    "; give --shares, or use --scheme product",
                    request->tolerate);
    code->shares = request->shares ? request->shares : products + has_spare;
    TRY(check_room_for_products(code->shares, products));
    code->threshold = code->shares - (code->shares > products);
    return AGDMM_OK;
}

static void fill_with_ones(uint32_t *row, uint32_t blocks)
{
    for (uint32_t block = 0; block < blocks; block++)
        row[block] = 1;
}

static void draw_row(const struct field *field, struct random *random, uint32_t *row,
                     uint32_t blocks)
{
    for (uint32_t block = 0; block < blocks; block++)
        row[block] = field->order == 2 ? random_unit(random) < CHANCE_OF_ONE
                                       : 1 + random_below(random, field->order - 1);
    if (field->order == 2)
        row[random_below(random, blocks)] = 1;
}

agdmm_status mixture_fill(struct code *code)
{
    const uint32_t m = code->split.m, n = code->split.n;
    struct random random = random_seeded(0);

    for (size_t share = 0; share < code->shares; share++) {
        uint32_t *a = code->encode_a + share * m;
        uint32_t *b = code->encode_b + share * n;

        if (share < (size_t)m * n) {
            a[share / n] = b[share % n] = 1;
        } else if (share == (size_t)m * n) {
            fill_with_ones(a, m);
            fill_with_ones(b, n);
        } else {
            draw_row(code->field, &random, a, m);
            draw_row(code->field, &random, b, n);
        }
    }
    return AGDMM_OK;
}
