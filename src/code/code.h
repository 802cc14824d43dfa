/*
 * A code for a split product. A is cut into m x p blocks and B into p x n. Share i is the pair of
 * combinations of blocks in row i of encode_a and of encode_b, and its result is their product.
 */
#ifndef CODE_CODE_H
#define CODE_CODE_H

#include <jansson.h>

#include "base/text.h"
#include "curve/curve.h"
#include "semigroup/degrees.h"

enum {
    CODE_MAX_SHARES = 4096
};

struct split {
    uint32_t m;
    uint32_t p;
    uint32_t n;
};

/* What the user asked for. NULL and zero leave a choice open. */
struct code_request {
    const char *scheme;
    const char *curve;
    const char *construction;
    struct split split;
    uint32_t shares;
    bool has_tolerate;
    uint32_t tolerate;
};

/*
 * A tight code (constructions/tight.c) has random functions from L(pole_a Q) and L(pole_b Q).
 * `number` says which of the seeded draws they are.
 */
struct draw {
    uint32_t pole_a;
    uint32_t pole_b;
    uint32_t number;
};

struct code {
    const struct field *field; /* retained */
    struct split split;
    uint32_t shares;    /* ordered so that the shortest possible prefix decodes */
    uint32_t threshold; /* any this many results determine AB */
    uint32_t *encode_a; /* shares x mp; block (i, j) is column i p + j */
    uint32_t *encode_b; /* shares x pn; block (j, k) is column j n + k */

    /*
     * The results of the first `dimension` shares are independent. Those of the later shares, and
     * then the mn blocks of AB, are their combinations: one for each column of `expansion`.
     */
    uint32_t dimension;
    uint32_t *expansion; /* dimension x (shares - dimension + mn) */

    /* For people. `curve` and `construction` are NULL where the scheme has none. */
    const char *scheme;
    const char *construction;
    const char *curve;

    /* Of codes on curves. */
    struct curve *geometry;
    uint32_t *share_places; /* each share's place, as curve_values numbers them */
    struct degrees degrees; /* empty in a tight or systematic code */
    struct draw draw;
    bool proven; /* no code of this scheme and split has a lower threshold on this curve */
};

/*
 * Builds the code of a request that gives the scheme and the split. The same request always
 * gives the same code. By default it has the curve of least genus that is long enough, the
 * construction with the lowest threshold, and a share for every place.
 */
agdmm_status code_new(const struct field *field, const struct code_request *request,
                      struct code **code);
void code_free(struct code *code);

/*
 * The two halves of code_new. An outline is a code without its dimension and its tables, which is
 * all that the planner needs. On a curve, the caller may still change its number of shares, to
 * anything from the threshold to the number of places.
 */
agdmm_status code_outline(const struct field *field, const struct code_request *request,
                          struct code **code);
agdmm_status code_complete(struct code *code);

/* Refuses unknown names, settings that contradict each other, and sizes past the limits. */
agdmm_status code_request_check(const struct code_request *request);

/* The request that builds this code again. Its strings are the code's. */
struct code_request code_to_request(const struct code *code);

/* The "code" object of the programs' JSON. NULL if memory ran out. */
json_t *code_to_json(const struct code *code);

/* The number of block products, mpn, or SIZE_MAX if that overflows. */
size_t split_products(struct split split);

/* To and from "4x1x4". */
struct phrase split_phrase(struct split split);
agdmm_status split_parse(const char *text, struct split *split);

#endif
