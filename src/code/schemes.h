/* The table of schemes: their names, the splits that they allow, and their constructions. */
#ifndef CODE_SCHEMES_H
#define CODE_SCHEMES_H

#include "code/code.h"

/* Among codes that are equally fast, the planner takes the first. */
enum scheme_id {
    SCHEME_UNCODED,
    SCHEME_REPLICATED,
    SCHEME_PRODUCT,
    SCHEME_MIXTURE,
    SCHEME_POLYNOMIAL,
    SCHEME_MATDOT,
    SCHEME_POLYDOT,
    SCHEME_COUNT
};

enum {
    SCHEME_MAX_CONSTRUCTIONS = 5
};

struct scheme {
    const char *name;
    enum scheme_id id;
    bool cuts_outer;                                         /* m and n may exceed 1 */
    bool cuts_inner;                                         /* p may */
    const char *constructions[SCHEME_MAX_CONSTRUCTIONS + 1]; /* ends with NULL */

    /* A scheme has one kind of outline or the other. */
    agdmm_status (*outline)(struct code *code, const struct code_request *request);
    agdmm_status (*outline_on_curve)(struct code *code, const char *construction);
    agdmm_status (*fill)(struct code *code);
};

extern const struct scheme schemes[SCHEME_COUNT];

/* NULL if there is none. */
const struct scheme *scheme_named(const char *name);

/* The table's own copy of a construction's name, or NULL if the scheme has no such construction. */
const char *scheme_construction(const struct scheme *scheme, const char *name);

/* Whether the scheme agrees with the request's scheme, curve, construction and split. */
bool scheme_suits(const struct scheme *scheme, const struct code_request *request);

bool scheme_allows(const struct scheme *scheme, struct split split);

/* Whether every share is a plain copy of one block of A and one of B. */
static inline bool scheme_only_repeats(const struct scheme *scheme)
{
    return scheme->id == SCHEME_UNCODED || scheme->id == SCHEME_REPLICATED;
}

#endif
