/*
 * Incremental Gaussian elimination on vectors of element numbers: rank, membership, and how a
 * vector is made of the rows added. A row that raises the rank is "kept"; kept rows are numbered
 * from 0 in the order in which they came.
 */
#ifndef MATRIX_ECHELON_H
#define MATRIX_ECHELON_H

#include "field/field.h"

struct echelon;

/*
 * An empty span of rows with `width` entries. Only a `solving` echelon can give coefficients, and
 * it does about twice the work. The field must outlive it.
 */
agdmm_status echelon_new(const struct field *field, size_t width, bool solving,
                         struct echelon **echelon);
void echelon_free(struct echelon *echelon);

size_t echelon_rank(const struct echelon *echelon);

/* Keeps a copy of the row if it is outside the span. `kept` may be NULL. Only memory can fail. */
agdmm_status echelon_add(struct echelon *echelon, const uint32_t *row, bool *kept);

/* The first column in which kept row `index`, reduced by those before it, is not zero. */
size_t echelon_pivot(const struct echelon *echelon, size_t index);

/* Kept row `index`, reduced by those before it and scaled to 1 at its pivot. Valid until an add. */
const uint32_t *echelon_row(const struct echelon *echelon, size_t index);

/*
 * Subtracts from `vector` multiples of the kept rows from number `first` on, which makes it zero
 * at their pivots, and returns whether it is now zero. A vector that was already reduced by the
 * rows before `first` can so be followed cheaply as the span grows.
 */
bool echelon_reduce(const struct echelon *echelon, size_t first, uint32_t *vector);

/* Whether the vector is in the span. This and echelon_solve use scratch space in the echelon. */
bool echelon_contains(struct echelon *echelon, const uint32_t *vector);

/* If the vector is in the span, gives its coefficient for each kept row, and returns true. */
bool echelon_solve(struct echelon *echelon, const uint32_t *vector, uint32_t *coefficients);

#endif
