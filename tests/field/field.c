#include <stdlib.h>

#include "base/sizes.h"
#include "field/axpy_avx2.h"
#include "support/check.h"
#include "support/naive.h"

TestSuite(field, .timeout = SUITE_SECONDS);

static uint32_t random_element(struct random *random, const struct field *field)
{
    const uint32_t edges[] = {0, 1, field->characteristic - 1, field->order - 1};
    const uint32_t kind = random_below(random, 12);
    return kind < COUNT_OF(edges) ? edges[kind] : random_below(random, field->order);
}

static bool scalars_agree(const struct field *field, uint32_t a, uint32_t b)
{
    return field_add(field, a, b) == naive_add(field, a, b) &&
           naive_add(field, field_subtract(field, a, b), b) == a &&
           naive_add(field, field_negate(field, a), a) == 0 &&
           field_multiply(field, a, b) == naive_multiply(field, a, b) &&
           field_power(field, a, 0) == 1 &&
           field_power(field, a, b + 1ULL) == naive_multiply(field, field_power(field, a, b), a) &&
           field_power(field, a, (uint64_t)field->order * field->order) == a &&
           (a == 0 || naive_multiply(field, field_invert(field, a), a) == 1);
}

static void check_scalars(struct random *random, const struct field *field)
{
    for (int i = 0; i < 200; i++) {
        const uint32_t a = random_element(random, field);
        const uint32_t b = random_element(random, field);
        if (!scalars_agree(field, a, b))
            cr_assert_fail("%s, %s: %u and %u", field->name, field->modulus_text, a, b);
    }
}

static void check_vectors(struct random *random, const struct field *field)
{
    enum {
        MOST = 150
    };
    uint32_t x[MOST], y[MOST], sum[MOST], multiple[MOST];
    const size_t count = test_random_size(random, MOST);
    const uint32_t factor = random_element(random, field);
    uint32_t dot = 0;

    for (size_t i = 0; i < MOST; i++) {
        x[i] = random_element(random, field);
        y[i] = random_element(random, field);
        multiple[i] = i < count ? naive_multiply(field, factor, x[i]) : x[i];
        sum[i] = i < count ? naive_add(field, y[i], multiple[i]) : y[i];
        dot = i < count ? naive_add(field, dot, naive_multiply(field, x[i], y[i])) : dot;
    }
    cr_assert_eq(field_dot(field, x, y, count), dot, "%s", field->name);
    field_axpy(field, y, factor, x, count);
    cr_assert_arr_eq(y, sum, sizeof y, "%s", field->name);
    field_scale(field, x, factor, count);
    cr_assert_arr_eq(x, multiple, sizeof x, "%s", field->name);
}

Test(field, arithmetic_is_that_of_polynomials)
{
    struct random random = random_seeded(1);
    for (unsigned round = 0; round < test_rounds(200); round++) {
        const struct field *field = test_random_field(&random);
        check_scalars(&random, field);
        check_vectors(&random, field);
        field_release(field);
    }
}

Test(field, exactly_the_prime_powers_are_orders)
{
    struct random random = random_seeded(2);
    uint32_t primes = 0;
    uint32_t extensions = 0;
    for (uint32_t order = 0; order <= 65536; order++) {
        const struct field *field;
        if (field_new(order, NULL, &field) != AGDMM_OK)
            continue;
        primes += field->degree == 1;
        extensions += field->degree > 1;
        for (int i = 0; i < 3 && field->degree > 1; i++)
            check_vectors(&random, field);
        field_release(field);
    }
    cr_assert_eq(primes, 6542);
    cr_assert_eq(extensions, 93);
}

/* Gauss's formula counts the monic irreducible polynomials. */
Test(field, exactly_the_irreducible_polynomials_are_moduli)
{
    static const uint32_t cases[][4] = {
        {256, 2, 8, 30}, {512, 2, 9, 56}, {81, 3, 4, 18}, {125, 5, 3, 40}, {49, 7, 2, 21}};
    struct random random = random_seeded(3);

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const uint32_t order = cases[i][0], p = cases[i][1], degree = cases[i][2];
        uint32_t accepted = 0;
        for (uint32_t number = order; number < 2 * order; number++) {
            uint32_t modulus[FIELD_MAX_DEGREE + 1];
            for (uint32_t j = 0, rest = number; j <= degree; j++, rest /= p)
                modulus[j] = rest % p;

            const struct field *field;
            if (field_new(order, modulus, &field) != AGDMM_OK)
                continue;
            accepted++;
            check_scalars(&random, field);
            check_vectors(&random, field);
            field_release(field);
        }
        cr_assert_eq(accepted, cases[i][3]);
    }
}

Test(field, moduli_give_numbers_their_meaning)
{
    const struct field *conway = test_field(256);
    const struct field *aes;
    assert_ok(field_parse("256", "0x11b", &aes));
    cr_assert_not(field_equal(conway, aes));
    cr_assert_eq(field_multiply(conway, 0x80, 2), 0x1d);
    cr_assert_eq(field_multiply(aes, 0x80, 2), 0x1b);
    cr_assert_eq(field_multiply(aes, 0x57, 0x83), 0xc1);
    cr_assert_eq(aes->generator, 3);

    field_release(field_retain(aes));
    cr_assert_str_eq(aes->name, "GF(256)");
    field_release(aes);
    field_release(conway);
}

Test(field, every_spelling_is_read_and_one_is_written)
{
    static const char *const cases[][3] = {
        {"16", NULL, "x^4+x+1"},
        {"2^4", "25", "x^4+x^3+1"},
        {"GF(2**4)", "0X1F", "x^4+x^3+x^2+x+1"},
        {"gf(9)", " x**2 - x - 1 ", "x^2+2x+2"},
        {"GF(3^2)", "2 + 2*X^2", "x^2+1"},
        {"9", "-x^2-1", "x^2+1"},
        {"7", NULL, "x+4"},
        {"7", "x", "x+4"},
        {"2147483647", NULL, "x+2147483640"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct field *field;
        const struct field *again;
        assert_ok(field_parse(cases[i][0], cases[i][1], &field));
        cr_assert_str_eq(field->modulus_text, cases[i][2]);
        assert_ok(field_parse(field->name, field->modulus_text, &again));
        cr_assert(field_equal(field, again));
        field_release(field);
        field_release(again);
    }
}

Test(field, bad_requests_name_the_cause)
{
    static const char *const cases[][3] = {
        {"6", NULL, "not a prime power"},
        {"0", NULL, "not a prime power"},
        {"1", NULL, "not a prime power"},
        {"2^17", NULL, "too large"},
        {"257^2", NULL, "too large"},
        {"2147483659", NULL, "too large"},
        {"3^99999999999999999999", NULL, "too large"},
        {"", NULL, "like 16"},
        {"-3", NULL, "like 16"},
        {"GF(16", NULL, "like 16"},
        {"16x", NULL, "like 16"},
        {"16", "x^4+x^2+1", "x^2+x+1 divides it"},
        {"9", "x^2+2", "x+1 divides it"},
        {"16", "0x11b", "needs degree 4"},
        {"16", "0", "needs degree 4"},
        {"16", "x^400", "too high"},
        {"16", "0xfffffffffffffffffff", "too high"},
        {"9", "x^2+5", "0 to 2, not 5"},
        {"9", "x^2+", "like x^2+2x+2"},
        {"9", "x^", "like x^2+2x+2"},
        {"9", "y^2+1", "like x^2+2x+2"},
        {"9", "", "like x^2+2x+2"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct field *field;
        assert_fails(field_parse(cases[i][0], cases[i][1], &field), AGDMM_BAD_INPUT, cases[i][2]);
        cr_assert_null(field);
    }
}

Test(field, vector_code_obeys_the_forced_kernel_family)
{
    for (enum cpu_family family = CPU_REFERENCE; cpu_family_runs(family);
         family = cpu_family_next(family)) {
        const uint32_t x[64] = {0};
        uint32_t y[64] = {0};

        setenv("AGDMM_KERNEL", cpu_family_name(family), 1);
        const struct field *field = test_field(16);
        cr_assert_eq(axpy_avx2(field, y, 1, x, COUNT_OF(x)), family >= CPU_AVX2 ? COUNT_OF(x) : 0);
        field_release(field);
    }
}
