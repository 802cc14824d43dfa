/* Turns a scheme and a split into a code that meets a request, and scores it. */
#ifndef PLAN_CANDIDATE_H
#define PLAN_CANDIDATE_H

#include "plan/cost.h"

/* What is to be planned. The caller sets the workload and the request, and zeroes the rest. */
struct goal {
    struct workload workload;
    const struct code_request *request;

    /* For the split that was considered last. The two counts are preferences, not demands. */
    struct split split;
    struct split_costs split_costs;
    uint32_t tolerance;    /* the losses that the code should survive */
    uint32_t least_shares; /* the shares that would keep every worker busy */

    /* The curves to try, in order. They are listed, and each is opened, on first need. */
    struct curve_entry *catalogue;
    struct curve **curves;
    size_t curve_count;
};

void goal_free(struct goal *goal);

/* A code, or only a guess at one, and how good it is. */
struct candidate {
    double score; /* lower is better; INFINITY if there is no such code */
    struct estimate estimate;
    struct code *outline; /* owned; see code_outline. NULL after a guess */
};

/* From a lower bound on the threshold, in about a microsecond. */
agdmm_status candidate_guess(struct goal *goal, const struct scheme *scheme, struct split split,
                             struct candidate *candidate);

/* From the real code, which may take a search. */
agdmm_status candidate_outline(struct goal *goal, const struct scheme *scheme, struct split split,
                               struct candidate *candidate);

#endif
