#include "algebra/expression/steps.h"

#include <stdlib.h>

#include "base/memory.h"

void steps_free(struct steps *steps)
{
    free(steps->list);
    *steps = (struct steps){0};
}

static bool are_alike(const struct step *a, const struct step *b)
{
    return a->kind == b->kind && a->operands[1] == b->operands[1] &&
           a->weights[0] == b->weights[0] && a->weights[1] == b->weights[1] &&
           a->input == b->input && a->rows == b->rows;
}

static uint32_t find(const struct steps *steps, const struct step *wanted)
{
    if (wanted->operands[0] == NO_STEP) {
        for (uint32_t number = 0; number < steps->count; number++)
            if (are_alike(&steps->list[number], wanted))
                return number;
        return NO_STEP;
    }

    uint32_t number = steps->list[wanted->operands[0]].first_user;
    while (number != NO_STEP && !are_alike(&steps->list[number], wanted))
        number = steps->list[number].next_user;
    return number;
}

static agdmm_status find_or_add(struct steps *steps, struct step wanted, uint32_t *step)
{
    *step = find(steps, &wanted);
    if (*step != NO_STEP)
        return AGDMM_OK;

    struct step *list = memory_grow(steps->list, &steps->capacity, steps->count + 1, sizeof *list);
    if (!list)
        return AGDMM_NO_MEMORY;

    *step = (uint32_t)steps->count++;
    wanted.first_user = NO_STEP;
    if (wanted.operands[0] != NO_STEP) {
        wanted.next_user = list[wanted.operands[0]].first_user;
        list[wanted.operands[0]].first_user = *step;
    }
    list[*step] = wanted;
    steps->list = list;
    return AGDMM_OK;
}

static struct step leaf(enum step_kind kind, size_t rows, size_t cols)
{
    return (struct step){.kind = kind, .operands = {NO_STEP, NO_STEP}, .rows = rows, .cols = cols};
}

/* A step with the shape of its operand. */
static struct step applied(const struct steps *steps, enum step_kind kind, uint32_t operand)
{
    struct step step = leaf(kind, steps->list[operand].rows, steps->list[operand].cols);

    step.operands[0] = operand;
    return step;
}

agdmm_status steps_input(struct steps *steps, uint32_t input, size_t rows, size_t cols,
                         uint32_t *step)
{
    struct step wanted = leaf(STEP_INPUT, rows, cols);

    wanted.input = input;
    return find_or_add(steps, wanted, step);
}

agdmm_status steps_identity(struct steps *steps, size_t size, uint32_t *step)
{
    return find_or_add(steps, leaf(STEP_IDENTITY, size, size), step);
}

agdmm_status steps_multiple(struct steps *steps, uint32_t weight, uint32_t operand, uint32_t *step)
{
    struct step wanted = applied(steps, STEP_SUM, operand);

    wanted.weights[0] = weight;
    *step = operand;
    return weight == 1 ? AGDMM_OK : find_or_add(steps, wanted, step);
}

/* The terms go in a fixed order, so that a + b and b + a are one step. */
agdmm_status steps_sum(struct steps *steps, const uint32_t weights[2], const uint32_t operands[2],
                       uint32_t *step)
{
    const size_t first = operands[1] < operands[0];
    struct step wanted = applied(steps, STEP_SUM, operands[first]);

    wanted.operands[1] = operands[1 - first];
    wanted.weights[0] = weights[first];
    wanted.weights[1] = weights[1 - first];
    return find_or_add(steps, wanted, step);
}

agdmm_status steps_transpose(struct steps *steps, uint32_t operand, uint32_t *step)
{
    struct step wanted = applied(steps, STEP_TRANSPOSE, operand);

    wanted.rows = steps->list[operand].cols;
    wanted.cols = steps->list[operand].rows;
    return find_or_add(steps, wanted, step);
}

agdmm_status steps_inverse(struct steps *steps, uint32_t operand, size_t position, uint32_t *step)
{
    struct step wanted = applied(steps, STEP_INVERSE, operand);

    wanted.position = position;
    return find_or_add(steps, wanted, step);
}

static struct step product_of(const struct steps *steps, uint32_t left, uint32_t right)
{
    struct step step = applied(steps, STEP_PRODUCT, left);

    step.operands[1] = right;
    step.cols = steps->list[right].cols;
    return step;
}

static agdmm_status multiply(struct steps *steps, uint32_t left, uint32_t right, uint32_t *step)
{
    return find_or_add(steps, product_of(steps, left, right), step);
}

agdmm_status steps_power(struct steps *steps, uint32_t base, uint64_t exponent, uint32_t *step)
{
    if (exponent == 0)
        return steps_identity(steps, steps->list[base].rows, step);

    *step = base;
    for (int bit = 62 - __builtin_clzll(exponent); bit >= 0; bit--) {
        TRY(multiply(steps, *step, *step, step));
        if (exponent >> bit & 1)
            TRY(multiply(steps, *step, base, step));
    }
    return AGDMM_OK;
}

/* Replaces neighbours whose product is a step already. Returns how many factors are left. */
static size_t reuse_products(const struct steps *steps, uint32_t *factors, size_t count)
{
    size_t left = 0;

    for (size_t i = 0; i < count; i++) {
        factors[left++] = factors[i];
        while (left > 1) {
            const struct step pair = product_of(steps, factors[left - 2], factors[left - 1]);
            const uint32_t known = find(steps, &pair);

            if (known == NO_STEP)
                break;
            left--;
            factors[left - 1] = known;
        }
    }
    return left;
}

static uint64_t pair_at(const uint32_t *factors, size_t index)
{
    return (uint64_t)factors[index] << 32 | factors[index + 1];
}

static int compare_pairs(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

/* Gives the commonest pair of neighbours, and returns how often it occurs without overlapping. */
static size_t commonest_pair(const uint32_t *factors, size_t count, uint64_t *pairs, uint64_t *pair)
{
    size_t listed = 0;
    size_t most = 0;

    for (size_t i = 0; i + 1 < count; i++) {
        pairs[listed++] = pair_at(factors, i);
        i += i + 2 < count && pair_at(factors, i + 1) == pair_at(factors, i);
    }
    qsort(pairs, listed, sizeof *pairs, compare_pairs);
    for (size_t i = 0, run = 0; i < listed; i++) {
        run = i > 0 && pairs[i] == pairs[i - 1] ? run + 1 : 1;
        if (run > most) {
            most = run;
            *pair = pairs[i];
        }
    }
    return most;
}

static size_t replace_pair(uint32_t *factors, size_t count, uint64_t pair, uint32_t product)
{
    size_t left = 0;

    for (size_t i = 0; i < count; i++) {
        const bool matches = i + 1 < count && pair_at(factors, i) == pair;

        factors[left++] = matches ? product : factors[i];
        i += matches;
    }
    return left;
}

/* Re-Pair, the compression of Larsson and Moffat: ababb becomes ccb, with c = ab. */
static agdmm_status share_pairs(struct steps *steps, uint32_t *factors, size_t *count)
{
    uint64_t *pairs = memory_array(*count, sizeof *pairs);
    agdmm_status status = pairs ? AGDMM_OK : AGDMM_NO_MEMORY;
    uint64_t pair = 0;

    while (status == AGDMM_OK && commonest_pair(factors, *count, pairs, &pair) > 1) {
        uint32_t product;

        status = multiply(steps, (uint32_t)(pair >> 32), (uint32_t)pair, &product);
        *count = replace_pair(factors, *count, pair, product);
    }
    free(pairs);
    return status;
}

static bool are_all_square(const struct steps *steps, const uint32_t *factors, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (steps->list[factors[i]].rows != steps->list[factors[i]].cols)
            return false;
    return true;
}

/* It starts at the thinner end, so that a vector goes through the matrices one by one. */
agdmm_status steps_product(struct steps *steps, uint32_t *factors, size_t count, bool shares_pairs,
                           uint32_t *step)
{
    count = reuse_products(steps, factors, count);
    if (shares_pairs && are_all_square(steps, factors, count))
        TRY(share_pairs(steps, factors, &count));

    const bool from_left = steps->list[factors[0]].rows <= steps->list[factors[count - 1]].cols;
    *step = factors[from_left ? 0 : count - 1];
    for (size_t i = 1; i < count; i++)
        TRY(from_left ? multiply(steps, *step, factors[i], step)
                      : multiply(steps, factors[count - 1 - i], *step, step));
    return AGDMM_OK;
}
