/*
 * Short systematic linear codes of any dimension and distance over any field: the two factors of
 * a product code.
 */
#ifndef CODE_CONSTRUCTIONS_LINEAR_H
#define CODE_CONSTRUCTIONS_LINEAR_H

#include "field/field.h"

/* Sets lengths[d], for d from 0 to `distance`, to the length of the code with distance d. */
void linear_lengths(const struct field *field, uint32_t dimension, uint32_t distance,
                    uint32_t *lengths);

/*
 * That code's generator, as one row of `dimension` coefficients for each symbol. The first rows
 * are the identity. Release with free().
 */
agdmm_status linear_generator(const struct field *field, uint32_t dimension, uint32_t distance,
                              uint32_t **generator, uint32_t *length);

#endif
