#include "semigroup/semigroup.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "base/text.h"

enum {
    MAX_GENERATORS = 1024
};

static agdmm_status too_large(void)
{
    return FAIL(AGDMM_BAD_INPUT, "the semigroup's conductor is above the limit of %d",
                SEMIGROUP_MAX_CONDUCTOR);
}

/* `member` says which numbers below `length` are elements. All later ones are. */
static agdmm_status from_members(const bool *member, uint32_t length, struct semigroup **result)
{
    uint32_t conductor = length;

    while (conductor > 0 && member[conductor - 1])
        conductor--;

    struct semigroup *semigroup = memory_array(1, sizeof *semigroup);
    if (!semigroup)
        return AGDMM_NO_MEMORY;
    semigroup->small = memory_array(conductor + 1, sizeof *semigroup->small);
    semigroup->below = memory_array(conductor + 1, sizeof *semigroup->below);
    if (!semigroup->small || !semigroup->below) {
        semigroup_free(semigroup);
        return AGDMM_NO_MEMORY;
    }

    uint32_t count = 0;
    for (uint32_t k = 0; k < conductor; k++) {
        if (member[k])
            semigroup->small[count++] = k;
        semigroup->below[k + 1] = count;
    }
    semigroup->small[count] = conductor;
    semigroup->conductor = conductor;
    semigroup->small_count = count;
    semigroup->genus = conductor - count;
    semigroup->multiplicity = semigroup_element(semigroup, 1);
    *result = semigroup;
    return AGDMM_OK;
}

uint32_t greatest_common_divisor(uint32_t a, uint32_t b)
{
    while (b != 0) {
        const uint32_t remainder = a % b;
        a = b;
        b = remainder;
    }
    return a;
}

static agdmm_status check_generators(const uint32_t *generators, size_t count, uint32_t *least)
{
    uint32_t divisor = 0;

    if (count == 0 || count > MAX_GENERATORS)
        return FAIL(AGDMM_BAD_INPUT, "a semigroup takes 1 to %d generators", MAX_GENERATORS);
    *least = generators[0];
    for (size_t i = 0; i < count; i++) {
        if (generators[i] == 0)
            return FAIL(AGDMM_BAD_INPUT, "0 is no generator of a semigroup; leave it out");
        divisor = greatest_common_divisor(generators[i], divisor);
        if (generators[i] < *least)
            *least = generators[i];
    }
    if (divisor != 1)
        return FAIL(AGDMM_BAD_INPUT,
                    "every generator is a multiple of %u, so the gaps never end; "
                    "add a generator that is not",
                    divisor);
    return *least > SEMIGROUP_MAX_CONDUCTOR ? too_large() : AGDMM_OK;
}

agdmm_status semigroup_new(const uint32_t *generators, size_t count, struct semigroup **semigroup)
{
    uint32_t least;

    TRY(check_generators(generators, count, &least));

    /* After `least` elements in a row, every number is one. */
    const uint32_t limit = SEMIGROUP_MAX_CONDUCTOR + least;
    bool *member = memory_array(limit, sizeof *member);
    if (!member)
        return AGDMM_NO_MEMORY;

    uint32_t length = 0;
    uint32_t run = 0;
    for (; length < limit && run < least; length++) {
        member[length] = length == 0;
        for (size_t i = 0; i < count && !member[length]; i++)
            member[length] = generators[i] <= length && member[length - generators[i]];
        run = member[length] ? run + 1 : 0;
    }

    const agdmm_status status = run < least ? too_large() : from_members(member, length, semigroup);
    free(member);
    return status;
}

agdmm_status semigroup_parse(const char *generators, struct semigroup **semigroup)
{
    uint32_t numbers[MAX_GENERATORS + 1];
    size_t count = 0;

    for (const char *at = generators; count < COUNT_OF(numbers); at++) {
        char word[32];
        uint64_t number;

        at += strspn(at, " ");
        const size_t length = strcspn(at, ",");
        snprintf(word, sizeof word, "%.*s", (int)size_min(length, sizeof word), at);
        if (text_to_count("generator", word, 1, SEMIGROUP_MAX_GENERATOR, &number) != AGDMM_OK)
            return FAIL_WITHIN(AGDMM_BAD_INPUT, "semigroup \"%.60s\" is not a list such as 4,5",
                               generators);
        numbers[count++] = (uint32_t)number;
        at += length;
        if (*at == '\0')
            break;
    }
    return semigroup_new(numbers, count, semigroup);
}

/* r^level - r^ceil(level / 2), or SIZE_MAX if that is far too large. */
static size_t tower_conductor(uint32_t r, uint32_t level)
{
    size_t power = 1;
    size_t half_power = 1;

    for (uint32_t i = 0; i < level && power != SIZE_MAX; i++) {
        power = size_multiply(power, r);
        if (i % 2 == 0)
            half_power = size_multiply(half_power, r);
    }
    return power == SIZE_MAX ? SIZE_MAX : power - half_power;
}

agdmm_status semigroup_of_tower(uint32_t r, uint32_t level, struct semigroup **semigroup)
{
    const size_t conductor = tower_conductor(r, level);

    if (conductor > SEMIGROUP_MAX_CONDUCTOR)
        return too_large();
    bool *member = memory_array(conductor, sizeof *member);
    if (!member)
        return AGDMM_NO_MEMORY;

    /* S_i is r S_(i-1) and everything from c_i on, so each level adds multiples of a power of r. */
    for (size_t i = level, scale = 1; i >= 1; i--, scale *= r)
        for (size_t k = scale * tower_conductor(r, (uint32_t)i); k < conductor; k += scale)
            member[k] = true;

    const agdmm_status status = from_members(member, (uint32_t)conductor, semigroup);
    free(member);
    return status;
}

void semigroup_free(struct semigroup *semigroup)
{
    if (!semigroup)
        return;
    free(semigroup->small);
    free(semigroup->below);
    free(semigroup);
}

void semigroup_apery(const struct semigroup *semigroup, uint32_t e, uint32_t count, uint32_t *apery)
{
    for (uint32_t index = 0, found = 0; found < count; index++) {
        const uint32_t element = semigroup_element(semigroup, index);
        if (semigroup_in_apery(semigroup, e, element))
            apery[found++] = element;
    }
}

static bool is_sum(const struct semigroup *semigroup, const uint32_t *generators, uint32_t count,
                   uint32_t element)
{
    /* The lesser of two summands is at most half, and so is some generator of it. */
    for (uint32_t i = 0; i < count && 2 * generators[i] <= element; i++)
        if (semigroup_contains(semigroup, element - generators[i]))
            return true;
    return false;
}

uint32_t semigroup_generators(const struct semigroup *semigroup, uint32_t *generators)
{
    const uint32_t last = semigroup->conductor + semigroup->multiplicity;
    uint32_t count = 0;

    for (uint32_t k = semigroup->multiplicity; k <= last; k++)
        if (semigroup_contains(semigroup, k) && !is_sum(semigroup, generators, count, k))
            generators[count++] = k;
    return count;
}

bool semigroup_is_symmetric(const struct semigroup *semigroup)
{
    return semigroup->genus == semigroup->small_count;
}

bool semigroup_is_sparse(const struct semigroup *semigroup)
{
    for (uint32_t i = 1; i < semigroup->small_count; i++)
        if (semigroup->small[i] == semigroup->small[i - 1] + 1)
            return false;
    return true;
}

uint32_t semigroup_delta(const struct semigroup *semigroup, uint32_t element)
{
    return element + 2 * (semigroup->small_count - semigroup->below[element]);
}

uint32_t semigroup_delta_maximiser(const struct semigroup *semigroup)
{
    uint32_t best = 0;

    for (uint32_t i = 1; i <= semigroup->small_count; i++)
        if (semigroup_delta(semigroup, semigroup->small[i]) >= semigroup_delta(semigroup, best))
            best = semigroup->small[i];
    return best;
}
