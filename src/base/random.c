#include "base/random.h"

#include <unistd.h>

static uint64_t rotate_left(uint64_t value, unsigned bits)
{
    return value << bits | value >> (64 - bits);
}

/* SplitMix64 spreads the seed over the state, so that neighbouring seeds are unrelated. */
struct random random_seeded(uint64_t seed)
{
    struct random random;

    for (size_t i = 0; i < 4; i++) {
        seed += 0x9e3779b97f4a7c15;
        uint64_t mixed = (seed ^ seed >> 30) * 0xbf58476d1ce4e5b9;
        mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
        random.state[i] = mixed ^ mixed >> 31;
    }
    return random;
}

agdmm_status random_fresh(struct random *random)
{
    if (getentropy(random->state, sizeof random->state) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot get random numbers from the system");
    return AGDMM_OK;
}

uint64_t random_next(struct random *random)
{
    uint64_t *state = random->state;
    const uint64_t result = rotate_left(state[1] * 5, 7) * 9;
    const uint64_t shifted = state[1] << 17;

    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate_left(state[3], 45);
    return result;
}

/* Lemire's method: scale, and draw again in the few cases that would favour some values. */
uint32_t random_below(struct random *random, uint32_t bound)
{
    for (;;) {
        const uint64_t scaled = (random_next(random) >> 32) * bound;
        const uint32_t fraction = (uint32_t)scaled;
        if (fraction >= bound || fraction >= -bound % bound)
            return (uint32_t)(scaled >> 32);
    }
}

double random_unit(struct random *random)
{
    return (double)(random_next(random) >> 11) * 0x1p-53;
}

void random_permutation(struct random *random, uint32_t *order, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t other = random_below(random, i + 1);
        order[i] = other == i ? i : order[other];
        order[other] = i;
    }
}
