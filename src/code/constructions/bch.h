/* Shortened extended BCH codes over GF(q), in systematic form. */
#ifndef CODE_CONSTRUCTIONS_BCH_H
#define CODE_CONSTRUCTIONS_BCH_H

#include "field/field.h"

enum {
    BCH_MAX_DISTANCE = 24
};

/* The check symbols of the code with this designed distance, or 0 if no field is large enough. */
uint32_t bch_checks(const struct field *field, uint32_t dimension, uint32_t distance);

/* Writes the first `count` of them, each as a row of `dimension` coefficients. */
agdmm_status bch_write_checks(const struct field *field, uint32_t dimension, uint32_t distance,
                              uint32_t count, uint32_t *rows);

#endif
