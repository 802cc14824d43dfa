/* Turns a scheme and a split into a code that meets a request, and scores it. */
#ifndef CODE_CANDIDATE_H
#define CODE_CANDIDATE_H

#include "code/cost.h"

/* What the planner is after. The request binds; the two wishes only lower a code's score. */
struct goal {
    struct workload workload;
    const struct code_request *request;
    uint32_t tolerance;    /* to survive this many losses */
    uint32_t least_shares; /* to give each worker one */

    /* The curves to try, in order. They are listed, and each is opened, on first need. */
    struct curve_entry *catalogue;
    struct curve **curves;
    size_t curve_count;
};

struct goal goal_new(const struct field *field, struct shape shape,
                     const struct code_request *request, const struct cluster *cluster);
void goal_free(struct goal *goal);

struct verdict {
    double score; /* lower is better; INFINITY if there is no such code */
    struct estimate estimate;
    struct code *outline; /* owned; NULL after a guess */
};

/* From a lower bound on the threshold, in about a microsecond. */
agdmm_status candidate_guess(struct goal *goal, const struct scheme *scheme, struct split split,
                             struct verdict *verdict);

/* From the real code, which may take a search. */
agdmm_status candidate_outline(struct goal *goal, const struct scheme *scheme, struct split split,
                               struct verdict *verdict);

#endif
