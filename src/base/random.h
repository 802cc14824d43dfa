/* Seeded random numbers (xoshiro256**). One seed gives one sequence on every machine. */
#ifndef BASE_RANDOM_H
#define BASE_RANDOM_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

struct random {
    uint64_t state[4];
};

struct random random_seeded(uint64_t seed);

/* A generator whose whole state comes from the operating system. */
agdmm_status random_fresh(struct random *random);

uint64_t random_next(struct random *random);

/* Uniform in 0 .. bound - 1, without bias. `bound` is positive. */
uint32_t random_below(struct random *random, uint32_t bound);

/* Uniform in [0, 1). */
double random_unit(struct random *random);

/* Fills `order` with a uniform permutation of 0 .. count - 1. */
void random_permutation(struct random *random, uint32_t *order, uint32_t count);

#endif
