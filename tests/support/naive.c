#include "support/naive.h"

#include <stdlib.h>

#include "base/sizes.h"
#include "support/check.h"

enum {
    PRODUCT_TERMS = 2 * FIELD_MAX_DEGREE - 1
};

static void to_digits(const struct field *field, uint32_t element, uint32_t *digits)
{
    for (uint32_t i = 0; i < field->degree; i++, element /= field->characteristic)
        digits[i] = element % field->characteristic;
}

/* Adds the product of two polynomials to `sum`. */
static void add_product(const struct field *field, __uint128_t *sum, const uint32_t *a,
                        const uint32_t *b)
{
    for (uint32_t i = 0; i < field->degree; i++)
        for (uint32_t j = 0; a[i] != 0 && j < field->degree; j++)
            sum[i + j] += (uint64_t)a[i] * b[j];
}

/* The element that is the remainder of a long division by the modulus. */
static uint32_t remainder_of(const struct field *field, __uint128_t *sum)
{
    const uint32_t p = field->characteristic;
    const uint32_t k = field->degree;
    for (uint32_t i = 2 * k - 2; i >= k; i--) {
        const uint64_t negated_quotient = p - (uint64_t)(sum[i] % p);
        for (uint32_t j = 0; j < k; j++)
            sum[i - k + j] += negated_quotient * field->modulus[j];
    }

    uint32_t element = 0;
    for (uint32_t i = k; i-- > 0;)
        element = element * p + (uint32_t)(sum[i] % p);
    return element;
}

uint32_t naive_add(const struct field *field, uint32_t a, uint32_t b)
{
    const uint32_t p = field->characteristic;
    uint32_t sum = 0;
    for (uint32_t weight = 1; a != 0 || b != 0; weight *= p, a /= p, b /= p)
        sum += (a % p + b % p) % p * weight;
    return sum;
}

uint32_t naive_multiply(const struct field *field, uint32_t a, uint32_t b)
{
    uint32_t a_digits[FIELD_MAX_DEGREE];
    uint32_t b_digits[FIELD_MAX_DEGREE];
    __uint128_t sum[PRODUCT_TERMS] = {0};
    to_digits(field, a, a_digits);
    to_digits(field, b, b_digits);
    add_product(field, sum, a_digits, b_digits);
    return remainder_of(field, sum);
}

/* 0 for entries of one bit. */
static size_t entry_bytes(const struct field *field)
{
    const uint32_t p = field->characteristic;
    return p == 2 ? 0 : p < 256 ? 1 : p < 65536 ? 2 : 4;
}

static uint32_t get_digit(const struct matrix *matrix, uint32_t plane, size_t row, size_t col)
{
    const uint8_t *bytes = matrix_row(matrix, plane, row);
    const size_t size = entry_bytes(matrix->field);
    if (size == 0)
        return bytes[col / 8] >> col % 8 & 1;

    uint32_t digit = 0;
    for (size_t i = size; i-- > 0;)
        digit = digit << 8 | bytes[col * size + i];
    return digit;
}

uint32_t naive_get(const struct matrix *matrix, size_t row, size_t col)
{
    uint32_t element = 0;
    for (uint32_t plane = matrix->field->degree; plane-- > 0;)
        element = element * matrix->field->characteristic + get_digit(matrix, plane, row, col);
    return element;
}

void naive_set(struct matrix *matrix, size_t row, size_t col, uint32_t element)
{
    const size_t size = entry_bytes(matrix->field);
    uint32_t digits[FIELD_MAX_DEGREE];
    to_digits(matrix->field, element, digits);

    for (uint32_t plane = 0; plane < matrix->field->degree; plane++) {
        uint8_t *bytes = matrix_row(matrix, plane, row);
        if (size == 0)
            bytes[col / 8] = (bytes[col / 8] & ~(1U << col % 8)) | digits[plane] << col % 8;
        for (size_t i = 0; i < size; i++)
            bytes[col * size + i] = digits[plane] >> 8 * i;
    }
}

static struct matrix zero_matrix(const struct field *field, size_t rows, size_t cols)
{
    struct matrix matrix;
    assert_ok(matrix_new(field, rows, cols, &matrix));
    return matrix;
}

/* The digits of all entries, by rows or by columns. */
static uint32_t *all_digits(const struct matrix *matrix, bool by_columns)
{
    const uint32_t k = matrix->field->degree;
    uint32_t *digits = calloc(matrix->rows * matrix->cols * k + 1, sizeof *digits);
    cr_assert_not_null(digits);

    for (size_t row = 0; row < matrix->rows; row++) {
        for (size_t col = 0; col < matrix->cols; col++) {
            const size_t entry = by_columns ? col * matrix->rows + row : row * matrix->cols + col;
            for (uint32_t plane = 0; plane < k; plane++)
                digits[entry * k + plane] = get_digit(matrix, plane, row, col);
        }
    }
    return digits;
}

struct matrix naive_product(const struct matrix *a, const struct matrix *b)
{
    cr_assert_eq(a->cols, b->rows);
    const struct field *field = a->field;
    const size_t line = a->cols * field->degree;
    struct matrix c = zero_matrix(field, a->rows, b->cols);
    uint32_t *rows = all_digits(a, false);
    uint32_t *columns = all_digits(b, true);

    for (size_t row = 0; row < c.rows; row++) {
        for (size_t col = 0; col < c.cols; col++) {
            __uint128_t sum[PRODUCT_TERMS];
            memset(sum, 0, (2 * field->degree - 1) * sizeof *sum);
            for (size_t i = 0; i < line; i += field->degree)
                add_product(field, sum, &rows[row * line + i], &columns[col * line + i]);
            naive_set(&c, row, col, remainder_of(field, sum));
        }
    }
    free(rows);
    free(columns);
    return c;
}

void assert_same_matrix(const struct matrix *actual, const struct matrix *expected)
{
    const struct field *field = expected->field;
    cr_assert(actual->field->order == field->order && actual->rows == expected->rows &&
                  actual->cols == expected->cols,
              "%zu x %zu over %s, not %zu x %zu over %s", actual->rows, actual->cols,
              actual->field->name, expected->rows, expected->cols, field->name);

    const size_t unit = entry_bytes(field) == 0 ? 64 : 8 / entry_bytes(field);
    for (uint32_t plane = 0; plane < field->degree; plane++) {
        for (size_t row = 0; row < actual->rows; row++) {
            for (size_t col = 0; col < round_up(actual->cols, unit); col++) {
                const uint32_t got = get_digit(actual, plane, row, col);
                const uint32_t want = col < actual->cols ? get_digit(expected, plane, row, col) : 0;
                if (got != want)
                    cr_assert_fail("%zu x %zu over %s: plane %u, row %zu, column %zu: %u, not %u",
                                   actual->rows, actual->cols, field->name, plane, row, col, got,
                                   want);
            }
        }
    }
}

void assert_product(const struct matrix *c, const struct matrix *a, const struct matrix *b)
{
    struct matrix expected = naive_product(a, b);
    assert_same_matrix(c, &expected);
    matrix_free(&expected);
}

const struct field *test_field(uint32_t order)
{
    const struct field *field;
    assert_ok(field_new(order, NULL, &field));
    return field;
}

const struct field *test_random_field(struct random *random)
{
    static const uint32_t orders[] = {
        2,     2,        2,          4, 8,  16, 16, 32,  64,  128, 256,  512,   4096,  65536,
        3,     3,        5,          7, 11, 13, 17, 127, 131, 251, 257,  32749, 32771, 65521,
        65537, 16777213, 2147483647, 9, 25, 27, 49, 81,  243, 343, 2187, 15625, 59049, 63001,
    };
    /* x is not primitive under any of these. */
    static const char *const others[][2] = {
        {"256", "0x11b"}, {"16", "0x1f"}, {"9", "x^2+1"}, {"343", "x^3+2"}};

    const uint32_t choice = random_below(random, COUNT_OF(orders) + COUNT_OF(others));
    if (choice < COUNT_OF(orders))
        return test_field(orders[choice]);

    const char *const *other = others[choice - COUNT_OF(orders)];
    const struct field *field;
    assert_ok(field_parse(other[0], other[1], &field));
    return field;
}

size_t test_random_size(struct random *random, size_t most)
{
    const size_t size = random_below(random, most + 1);
    const uint32_t kind = random_below(random, 12);
    if (kind == 0)
        return size_min(most, random_below(random, 2));
    if (kind <= 3)
        return size_min(most, round_up(size + 1, kind == 1 ? 8 : 64) + random_below(random, 3) - 1);
    return size;
}

struct matrix test_random_matrix(struct random *random, const struct field *field, size_t rows,
                                 size_t cols)
{
    struct matrix matrix = zero_matrix(field, rows, cols);
    const uint32_t kind = random_below(random, 8);
    for (size_t row = 0; row < rows; row++) {
        for (size_t col = 0; col < cols; col++) {
            uint32_t element = random_below(random, field->order);
            if (kind < 2 && random_below(random, 8) != 0)
                element = kind * (field->order - 1);
            naive_set(&matrix, row, col, element);
        }
    }
    return matrix;
}

struct matrix test_constant_matrix(const struct field *field, size_t rows, size_t cols,
                                   uint32_t element)
{
    struct matrix matrix = zero_matrix(field, rows, cols);
    for (size_t row = 0; row < rows; row++)
        for (size_t col = 0; col < cols; col++)
            naive_set(&matrix, row, col, element);
    return matrix;
}

struct matrix test_noise_matrix(struct random *random, const struct field *field, size_t rows,
                                size_t cols)
{
    struct matrix matrix = zero_matrix(field, rows, cols);
    for (size_t i = 0; i < matrix.owned_bytes; i += sizeof(uint64_t)) {
        const uint64_t noise = random_next(random);
        memcpy(matrix.data + i, &noise, sizeof noise);
    }
    return matrix;
}
