/* The baselines: every block product once, or several times over. */
#include "code/constructions/constructions.h"

#include <inttypes.h>

agdmm_status check_room_for_products(size_t shares, uint32_t products)
{
    if (shares < products)
        return FAIL(AGDMM_BAD_INPUT,
                    "%zu shares are fewer than the threshold: the split has %" PRIu32
                    " block products; use --shares %" PRIu32 " or more, or a smaller split",
                    shares, products, products);
    return AGDMM_OK;
}

agdmm_status uncoded_outline(struct code *code, const struct code_request *request)
{
    const uint32_t products = (uint32_t)split_products(code->split);

    if (request->shares != 0 && request->shares != products)
        return FAIL(AGDMM_BAD_INPUT,
                    "an uncoded job has one share for each block product; use --shares %" PRIu32
                    " with this split, or --scheme replicated",
                    products);
    code->shares = code->threshold = products;
    return AGDMM_OK;
}

agdmm_status replicated_outline(struct code *code, const struct code_request *request)
{
    const uint32_t products = (uint32_t)split_products(code->split);
    const size_t copies = request->has_tolerate ? (size_t)request->tolerate + 1 : 2;
    const size_t shares = request->shares ? request->shares : copies * products;

    TRY(check_room_for_products(shares, products));
    if (shares > CODE_MAX_SHARES)
        return FAIL(AGDMM_BAD_INPUT,
                    "%zu copies of %" PRIu32 " block products are more than the limit of %d "
                    "shares; use --tolerate %" PRIu32 ", or a smaller split",
                    copies, products, CODE_MAX_SHARES, CODE_MAX_SHARES / products - 1);

    /* The product with the fewest copies is the easiest to lose. */
    code->shares = (uint32_t)shares;
    code->threshold = code->shares - code->shares / products + 1;
    return AGDMM_OK;
}

agdmm_status replicated_fill(struct code *code)
{
    const size_t m = code->split.m, p = code->split.p, n = code->split.n;

    for (size_t share = 0; share < code->shares; share++) {
        const size_t i = share / p / n % m, j = share % p, k = share / p % n;
        code->encode_a[(share * m + i) * p + j] = 1;
        code->encode_b[(share * p + j) * n + k] = 1;
    }
    return AGDMM_OK;
}
