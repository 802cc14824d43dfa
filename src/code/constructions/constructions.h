/*
 * The constructions behind code_new. Each has two steps. The outline finds the threshold, which
 * on a curve does not depend on the number of shares. The filling writes encode_a and encode_b,
 * which start as zeros.
 */
#ifndef CODE_CONSTRUCTIONS_CONSTRUCTIONS_H
#define CODE_CONSTRUCTIONS_CONSTRUCTIONS_H

#include "code/code.h"

/* Off curves, the outline also sets the shares, from a request that has passed its check. */
agdmm_status uncoded_outline(struct code *code, const struct code_request *request);
agdmm_status replicated_outline(struct code *code, const struct code_request *request);
agdmm_status replicated_fill(struct code *code);
agdmm_status product_outline(struct code *code, const struct code_request *request);
agdmm_status product_fill(struct code *code);
agdmm_status mixture_outline(struct code *code, const struct code_request *request);
agdmm_status mixture_fill(struct code *code);

/* The length of the shortest product code that survives `tolerate` losses. */
agdmm_status product_least_shares(const struct field *field, struct split split, uint32_t tolerate,
                                  size_t *shares);

/* Refuses fewer shares than block products. */
agdmm_status check_room_for_products(size_t shares, uint32_t products);

/*
 * On a curve, the outline takes the name of a construction, or NULL for the one with the lowest
 * threshold. The threshold that it sets may exceed the number of places.
 */
agdmm_status polynomial_outline(struct code *code, const char *construction);
agdmm_status polynomial_fill(struct code *code);
agdmm_status matdot_outline(struct code *code, const char *construction);
agdmm_status matdot_fill(struct code *code);
agdmm_status polydot_outline(struct code *code, const char *construction);
agdmm_status polydot_fill(struct code *code);

/* Looks for a tight code with a threshold below `limit`, and if there is one sets it in `code`. */
agdmm_status tight_search(struct code *code, uint32_t limit, bool *found);
agdmm_status tight_fill(struct code *code);

/* An outline without shares, however few places the curve has. It opens a curve of its own. */
agdmm_status outline_threshold(const struct field *field, const struct code_request *request,
                               struct code **outline);

/* No threshold of a code on a curve with this semigroup is lower. */
uint32_t least_threshold(const struct semigroup *semigroup, struct split split);

/* The most shares that a code on this curve can have. */
uint32_t usable_places(const struct curve *curve);

/*
 * The values at the first `places` places of the first `count` functions f_s, one function after
 * the other. Release with free().
 */
agdmm_status basis_values(const struct curve *curve, uint32_t count, uint32_t places,
                          uint32_t **values);

/* Makes one function's values the coefficients of a block, in encode_a or encode_b. */
void set_block_column(uint32_t *table, size_t blocks, size_t block, const uint32_t *values,
                      uint32_t shares);

#endif
