#include "checks.h"

#include <stdlib.h>

#include "base/random.h"
#include "matrix/echelon.h"

struct table {
    const struct curve *curve;
    uint32_t places;
    uint32_t functions;
    uint32_t *values;
    uint32_t *scratch;
};

struct curve *test_curve(uint32_t q, const char *name)
{
    const struct field *field;
    struct curve *curve;

    assert_ok(field_new(q, NULL, &field));
    assert_ok(curve_new(field, name, &curve));
    field_release(field);
    return curve;
}

void assert_refused(uint32_t q, const char *name, const char *words)
{
    const struct field *field;
    struct curve *curve;

    assert_ok(field_new(q, NULL, &field));
    assert_fails(curve_new(field, name, &curve), AGDMM_BAD_INPUT, words);
    field_release(field);
}

static const uint32_t *row_of(const struct table *table, uint32_t pole_order)
{
    return table->values +
           (size_t)semigroup_count_below(table->curve->semigroup, pole_order) * table->places;
}

static bool spans_product(const struct table *table, struct echelon *span, uint32_t a, uint32_t b)
{
    for (uint32_t j = 0; j < table->places; j++)
        table->scratch[j] =
            field_multiply(table->curve->field, row_of(table, a)[j], row_of(table, b)[j]);
    return echelon_contains(span, table->scratch);
}

/* A random a with a and s - a in the semigroup, not 0 if there is another. */
static uint32_t random_divisor(const struct semigroup *semigroup, uint32_t s, struct random *random)
{
    uint32_t a = random_below(random, s / 2 + 1);

    for (uint32_t tried = 0; tried <= s / 2; tried++, a = (a + 1) % (s / 2 + 1))
        if (a > 0 && semigroup_contains(semigroup, a) && semigroup_contains(semigroup, s - a))
            return a;
    return 0;
}

static void check_products(const struct table *table, struct random *random)
{
    const struct curve *curve = table->curve;
    const unsigned rounds = test_rounds(table->places <= 128 ? 4 : 1);
    struct echelon *span;

    assert_ok(echelon_new(curve->field, table->places, false, &span));
    for (uint32_t i = 0; i < table->functions; i++) {
        const uint32_t s = semigroup_element(curve->semigroup, i);
        const uint32_t a = random_divisor(curve->semigroup, s, random);
        const bool was_spanned = spans_product(table, span, a, s - a);
        bool kept;

        if (echelon_add(span, row_of(table, s), &kept) != AGDMM_OK || kept == was_spanned ||
            (!kept && s < table->places))
            cr_assert_fail("%s over %s: f_%u f_%u", curve->name, curve->field->name, a, s - a);
        for (unsigned round = 0; round < rounds; round++) {
            const uint32_t b = round == 0 ? a : random_divisor(curve->semigroup, s, random);
            if (!spans_product(table, span, b, s - b))
                cr_assert_fail("%s over %s: f_%u f_%u", curve->name, curve->field->name, b, s - b);
        }
    }
    cr_assert_eq(echelon_rank(span), table->places);
    echelon_free(span);
}

static void check_subset(const struct table *table, struct random *random)
{
    const uint32_t k = random_below(random, table->places);
    const uint32_t dimension = semigroup_dimension(table->curve->semigroup, k);
    uint32_t *order = calloc(table->places, sizeof *order);
    struct echelon *span;

    random_permutation(random, order, table->places);
    assert_ok(echelon_new(table->curve->field, k + 1, false, &span));
    for (size_t i = 0; i < dimension; i++) {
        for (uint32_t j = 0; j <= k; j++)
            table->scratch[j] = table->values[i * table->places + order[j]];
        echelon_add(span, table->scratch, NULL);
    }
    cr_assert_eq(echelon_rank(span), dimension, "%s, k = %u", table->curve->name, k);
    echelon_free(span);
    free(order);
}

/* A function asked for alone, at fewer places, has the same values. */
static void check_alone(const struct table *table, struct random *random)
{
    const uint32_t s =
        semigroup_element(table->curve->semigroup, random_below(random, table->functions));
    const uint32_t places = 1 + random_below(random, table->places);

    assert_ok(curve_values(table->curve, &s, 1, places, table->scratch));
    cr_assert_arr_eq(table->scratch, row_of(table, s), places * sizeof(uint32_t));
}

void check_functions(const struct curve *curve, uint32_t places)
{
    /* By Riemann and Roch, the functions up to pole order places + 2g - 1 take all values. */
    struct table table = {curve, places, places + curve->semigroup->genus, NULL, NULL};
    uint32_t *orders = calloc(table.functions, sizeof *orders);
    struct random random = random_seeded(places);

    table.values = calloc((size_t)table.functions * places, sizeof *table.values);
    table.scratch = calloc(places, sizeof *table.scratch);
    for (uint32_t i = 0; i < table.functions; i++)
        orders[i] = semigroup_element(curve->semigroup, i);
    assert_ok(curve_values(curve, orders, table.functions, places, table.values));

    cr_assert(table.values[0] == 1 && table.values[places - 1] == 1);
    check_products(&table, &random);
    check_subset(&table, &random);
    check_alone(&table, &random);
    free(table.scratch);
    free(table.values);
    free(orders);
}
