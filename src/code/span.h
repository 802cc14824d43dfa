/* Finds how the results of a code depend on each other: its dimension and its expansion. */
#ifndef CODE_SPAN_H
#define CODE_SPAN_H

#include "code/code.h"

/*
 * For a code with one share for each of the first places of a curve. Reorders the shares, so that
 * those which AB needs come first, and fails if all results together would not determine AB.
 */
agdmm_status span_by_elimination(struct code *code);

/*
 * For a code whose share (i n + k) p + j is the product of A's block (i, j) and B's block (j, k),
 * and in which no share mixes blocks of different j.
 */
agdmm_status span_of_systematic(struct code *code);

#endif
