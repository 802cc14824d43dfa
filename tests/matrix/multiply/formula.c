#include "matrix/multiply/formula.h"

#include "base/sizes.h"
#include "support/check.h"
#include "support/naive.h"

TestSuite(formula, .timeout = SUITE_SECONDS);

/* The formula is bilinear, so it is right if it is right on every pair of basis elements. */
static void assert_formula(const struct field *field)
{
    const uint32_t prime = field->characteristic;
    const struct formula *formula;

    assert_ok(formula_make(field, &formula));
    cr_assert_eq(formula->length, formula_length(field));
    for (uint32_t i = 0, a = 1; i < field->degree; i++, a *= prime) {
        for (uint32_t j = 0, b = 1; j < field->degree; j++, b *= prime) {
            uint32_t product = 0;

            for (uint32_t plane = field->degree; plane-- > 0;) {
                uint32_t sum = 0;
                for (uint32_t r = 0; r < formula->length; r++)
                    sum +=
                        formula->operand[r][i] * formula->operand[r][j] * formula->result[r][plane];
                product = product * prime + sum % prime;
            }
            if (product != naive_multiply(field, a, b))
                cr_assert_fail("%s mod %s: x^%u x^%u", field->name, field->modulus_text, i, j);
        }
    }
}

static bool is_prime(uint32_t number)
{
    for (uint32_t divisor = 2; divisor < number; divisor++)
        if (number % divisor == 0)
            return false;
    return true;
}

static const struct field *with_random_modulus(struct random *random, const struct field *conway)
{
    uint32_t modulus[FIELD_MAX_DEGREE + 1];
    const struct field *field;

    do {
        for (uint32_t i = 0; i < conway->degree; i++)
            modulus[i] = random_below(random, conway->characteristic);
        modulus[conway->degree] = 1;
    } while (field_new(conway->order, modulus, &field) != AGDMM_OK);
    return field;
}

Test(formula, is_right_for_every_extension_field_and_any_modulus)
{
    struct random random = random_seeded(1);
    unsigned fields = 0;

    for (uint32_t prime = 2; prime < 256; prime++) {
        for (uint32_t order = prime * prime; is_prime(prime) && order <= 65536; order *= prime) {
            const struct field *conway = test_field(order);

            assert_formula(conway);
            for (unsigned round = 0; round < test_rounds(2); round++) {
                const struct field *other = with_random_modulus(&random, conway);
                assert_formula(other);
                field_release(other);
            }
            field_release(conway);
            fields++;
        }
    }
    cr_assert_eq(fields, 93);
}

Test(formula, is_short)
{
    static const struct {
        uint32_t prime;
        uint32_t lengths[FIELD_MAX_DEGREE]; /* from degree 1 up */
    } expected[] = {
        {2, {1, 3, 6, 9, 13, 15, 22, 24, 30, 33, 39, 42, 48, 51, 54, 60}},
        {3, {1, 3, 6, 9, 12, 15, 19, 21, 27, 27}},
        {5, {1, 3, 5, 8, 11, 14}},
        {7, {1, 3, 5, 7, 10}},
        {13, {1, 3, 5, 7}},
    };

    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        const uint32_t prime = expected[i].prime;

        for (uint32_t order = prime, at = 0; order <= 65536; order *= prime, at++) {
            const struct field *field = test_field(order);
            cr_assert_eq(formula_length(field), expected[i].lengths[at], "%s: %u", field->name,
                         formula_length(field));
            field_release(field);
        }
    }
}
