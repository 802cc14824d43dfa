/*
 * A code for a split product. A is cut into m x p blocks and B into p x n. Share i is the pair of
 * combinations of blocks in row i of encode_a and of encode_b, and its result is their product.
 */
#ifndef CODE_CODE_H
#define CODE_CODE_H

#include <jansson.h>

#include "field/field.h"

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

struct code {
    const struct field *field; /* retained */
    struct split split;
    uint32_t shares;    /* ordered so that the shortest possible prefix decodes */
    uint32_t threshold; /* any this many results determine AB */
    uint32_t *encode_a; /* shares x mp; block (i, j) is column i p + j */
    uint32_t *encode_b; /* shares x pn; block (j, k) is column j n + k */

    /* For people. `curve` and `construction` are NULL where the scheme has none. */
    const char *scheme;
    const char *construction;
    char *curve;
};

/*
 * Builds the code of a request that gives the scheme and the split. The same request always
 * gives the same code.
 */
agdmm_status code_new(const struct field *field, const struct code_request *request,
                      struct code **code);
void code_free(struct code *code);

/* The request that builds this code again. Its strings are the code's. */
struct code_request code_to_request(const struct code *code);

/* The "code" object of the programs' JSON. NULL if memory ran out. */
json_t *code_to_json(const struct code *code);

/* From "4x1x4". */
agdmm_status split_parse(const char *text, struct split *split);

#endif
