/* What the titles and comments above a matrix say about its field and its shape. */
#ifndef FORMAT_TEXT_CLAIMS_H
#define FORMAT_TEXT_CLAIMS_H

#include "format/text/span.h"

struct shape_claim {
    size_t line;
    size_t rows; /* 0 if it is not given */
    size_t cols;
};

/* A line is 0 if none makes the claim. */
struct claims {
    size_t field_line; /* "GF(5)", "F_5" or "mod 5" */
    size_t field_order;
    size_t modulus_line;          /* speaks of a modulus or a polynomial */
    struct shape_claim declared;  /* "rows: 2" and "columns: 3", or "shape=(2, 3)" */
    struct shape_claim mentioned; /* "2 x 3" */
};

void claims_gather(struct claims *claims, struct span line, size_t number);

/* Whether a whole shape is claimed, and is another than this. */
bool claims_other_shape(struct shape_claim claim, size_t rows, size_t cols);

#endif
