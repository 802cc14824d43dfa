#include "curve/expansion.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

/* The columns of the places where x_t is `root`. In a column's number, x_level is the last digit.
 */
struct branch {
    uint32_t t;
    uint32_t root;
    size_t first_column;
    size_t columns;
};

static uint32_t power_of_r(const struct tower *tower, uint32_t exponent)
{
    uint32_t power = 1;

    while (exponent-- > 0)
        power *= tower->r;
    return power;
}

/* Branch 1 is the place where every coordinate vanishes; the others are numbered by their t. */
static struct branch branch_at(const struct expander *expander, uint32_t number)
{
    const struct tower *tower = expander->tower;
    struct branch branch = {.t = tower->level, .columns = 1};

    for (uint32_t t = 2; t <= number; t++)
        branch = (struct branch){t, expander->root, branch.first_column + branch.columns,
                                 power_of_r(tower, tower->level - t)};
    return branch;
}

/* Of a series whose constant term is 1. `reciprocal` is zeroed. */
static void invert_series(const struct field *field, const uint32_t *series, size_t length,
                          uint32_t *reciprocal)
{
    reciprocal[0] = 1;
    for (size_t k = 0; k + 1 < length; k++)
        field_axpy(field, reciprocal + k + 1, field_negate(field, reciprocal[k]), series + 1,
                   length - k - 1);
}

/*
 * x_(i+1) and its reciprocal, from that of x_i. The tower's equation says that 1 / u is
 * 1 / x_i + 1 / x_i^r, where u = x_(i+1)^r + x_(i+1). All coefficients lie in the prime field,
 * so an r-th power only spreads a series out. `scratch` holds one series.
 */
static void expand_next(struct expander *expander, uint32_t i, uint32_t *scratch)
{
    const struct field *field = expander->tower->field;
    const size_t r = expander->tower->r;
    const size_t length = expander->length;
    const size_t zero_order = power_of_r(expander->tower, i);
    const uint32_t *reciprocal = expander->reciprocals + (i - 1) * length;
    uint32_t *next = expander->coordinates + i * length;

    memset(scratch, 0, length * sizeof *scratch);
    for (size_t k = 0; k * r < length; k++)
        scratch[k * r] = reciprocal[k];
    const size_t offset = zero_order - zero_order / r;
    field_axpy(field, scratch + offset, 1, reciprocal, length - offset);

    invert_series(field, scratch, length - zero_order, next + zero_order);
    for (size_t k = zero_order; k * r < length; k++)
        next[k * r] = field_subtract(field, next[k * r], next[k]);
    invert_series(field, next + zero_order, length - zero_order,
                  expander->reciprocals + i * length);
}

agdmm_status expander_new(const struct tower *tower, size_t precision, struct expander *expander)
{
    const struct field *field = tower->field;

    /* Dividing by x_i loses r^(i-1) terms, and these add up to less than twice the degree. */
    *expander = (struct expander){
        .tower = tower,
        .root = 1,
        .precision = precision,
        .length = precision + 2 * (size_t)tower->degree,
    };
    while (field_add(field, field_power(field, expander->root, tower->r), expander->root) != 0)
        expander->root++;

    const struct branch last = branch_at(expander, tower->level);
    expander->columns = last.first_column + last.columns;
    expander->coordinates =
        memory_array((2 * tower->level + 1) * expander->length, sizeof(uint32_t));
    if (!expander->coordinates)
        return AGDMM_NO_MEMORY;
    expander->reciprocals = expander->coordinates + tower->level * expander->length;

    expander->coordinates[1] = 1;
    expander->reciprocals[0] = 1;
    for (uint32_t i = 1; i < tower->level; i++)
        expand_next(expander, i, expander->reciprocals + tower->level * expander->length);
    return AGDMM_OK;
}

void expander_free(struct expander *expander)
{
    free(expander->coordinates);
    *expander = (struct expander){0};
}

uint32_t expansion_shift(const struct tower *tower, uint32_t i)
{
    /* The worst pole is on branch i - 1, where x_i is about -a^2 / x_(i-2). */
    return i < 3 ? 0 : power_of_r(tower, i - 3);
}

void expansion_of_one(const struct expander *expander, uint32_t *one)
{
    for (uint32_t number = 1; number <= expander->tower->level; number++)
        one[branch_at(expander, number).first_column] = 1;
}

/* Adds factor x^shift times `count` columns of f to as many columns of `product`. */
static void add_shifted(const struct expander *expander, uint32_t *product, uint32_t factor,
                        size_t shift, const uint32_t *f, size_t count)
{
    for (size_t k = 0; factor != 0 && k + shift < expander->precision; k++)
        field_axpy(expander->tower->field, product + (k + shift) * expander->columns, factor,
                   f + k * expander->columns, count);
}

static void add_series_multiple(const struct expander *expander, uint32_t *product, uint32_t factor,
                                const uint32_t *series, size_t shift, const uint32_t *f,
                                size_t count)
{
    for (size_t k = 0; k + shift < expander->precision; k++)
        add_shifted(expander, product, field_multiply(expander->tower->field, factor, series[k]),
                    k + shift, f, count);
}

/* As expansion_multiply, with both expansions starting at the branch's first column. */
static void multiply_on_branch(const struct expander *expander, struct branch branch,
                               const uint32_t *f, uint32_t i, uint32_t *product)
{
    const struct tower *tower = expander->tower;
    const struct field *field = tower->field;
    const uint32_t shift = expansion_shift(tower, i);

    if (i <= branch.t) {
        add_series_multiple(expander, product, 1,
                            expander->coordinates + (i - 1) * expander->length, shift, f,
                            branch.columns);
        if (i == branch.t)
            add_shifted(expander, product, branch.root, shift, f, branch.columns);
        return;
    }

    const size_t digit = power_of_r(tower, tower->level - i);
    if (i < 2 * branch.t) {
        const uint32_t mirror = 2 * branch.t - i;

        add_shifted(expander, product + digit, 1, shift, f, branch.columns - digit);
        add_series_multiple(expander, product,
                            field_negate(field, field_power(field, branch.root, 2)),
                            expander->reciprocals + (mirror - 1) * expander->length,
                            shift - power_of_r(tower, mirror - 1), f, branch.columns);
        return;
    }

    /* A monomial that gets its first ramified coordinate takes one factor x into the basis. */
    const size_t ramified_columns = power_of_r(tower, tower->level + 1 - 2 * branch.t);
    for (size_t column = 0; column + digit < branch.columns; column++)
        add_shifted(expander, product + column + digit, 1, shift - (column % ramified_columns == 0),
                    f + column, 1);
}

void expansion_multiply(const struct expander *expander, const uint32_t *f, uint32_t i,
                        uint32_t *product)
{
    for (uint32_t number = 1; number <= expander->tower->level; number++) {
        const struct branch branch = branch_at(expander, number);

        multiply_on_branch(expander, branch, f + branch.first_column, i,
                           product + branch.first_column);
    }
}
