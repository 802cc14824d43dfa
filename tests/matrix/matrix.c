#include <math.h>

#include "base/sizes.h"
#include "matrix/families.h"

TestSuite(matrix, .timeout = SUITE_SECONDS);

/* Packs a random run into a random row, from an odd address, and unpacks it again. */
static void pack_and_unpack(struct random *random, const struct field *field)
{
    const size_t unit = matrix_column_unit(field);
    const size_t cols = test_random_size(random, random_below(random, 8) == 0 ? 9000 : 300);
    const size_t col = random_below(random, cols / 3 + 1) / unit * unit;
    const size_t count = random_below(random, 2) ? cols - col : (cols - col) / unit * unit;
    size_t width = (size_t)1 << random_below(random, 3);
    while (width < 4 && (field->order - 1) >> 8 * width != 0)
        width *= 2;

    struct matrix matrix = test_random_matrix(random, field, 2, cols);
    struct matrix expected = test_noise_matrix(random, field, 2, cols);
    matrix_copy(&expected, &matrix);
    struct matrix window = matrix_view(&matrix, 1, col, 1, count);
    struct matrix noise = test_noise_matrix(random, field, window.rows, window.cols);
    matrix_copy(&window, &noise);

    uint8_t *in = malloc(1 + count * width);
    uint8_t *out = malloc(1 + count * width);
    for (size_t i = 0; i < count; i++) {
        const uint32_t element = random_below(random, field->order);
        memcpy(in + 1 + i * width, &element, width);
        naive_set(&expected, 1, col + i, element);
    }
    matrix_pack_row(&matrix, 1, col, count, in + 1, width);
    assert_same_matrix(&matrix, &expected);
    matrix_unpack_row(&matrix, 1, col, count, out + 1, width);
    cr_assert(memcmp(in + 1, out + 1, count * width) == 0, "%s, width %zu", field->name, width);

    free(in);
    free(out);
    matrix_free(&matrix);
    matrix_free(&expected);
    matrix_free(&noise);
}

Test(matrix, rows_pack_and_unpack)
{
    check_in_every_family(pack_and_unpack, 150);
}

static void transpose_a_view(struct random *random, const struct field *field)
{
    const size_t unit = matrix_column_unit(field);
    const size_t sides[] = {test_random_size(random, 1200), test_random_size(random, 70)};
    const uint32_t tall = random_below(random, 2);
    struct matrix whole;
    assert_ok(matrix_new(field, sides[tall] + 1, sides[!tall] + unit, &whole));
    matrix_draw(&whole, random);
    const struct matrix view = matrix_view(&whole, 1, unit, SIZE_MAX, SIZE_MAX);

    struct matrix actual;
    struct matrix expected;
    assert_ok(matrix_transpose(&view, &actual));
    assert_ok(matrix_new(field, view.cols, view.rows, &expected));
    for (size_t row = 0; row < view.rows; row++)
        for (size_t col = 0; col < view.cols; col++)
            naive_set(&expected, col, row, naive_get(&view, row, col));
    assert_same_matrix(&actual, &expected);

    matrix_free(&whole);
    matrix_free(&actual);
    matrix_free(&expected);
}

Test(matrix, transposes)
{
    check_in_every_family(transpose_a_view, 30);
}

Test(matrix, transposes_across_tiles_in_both_directions)
{
    static const uint32_t orders[] = {2, 3, 257, 65537};
    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        const struct field *field = test_field(orders[i]);
        struct matrix matrix;
        struct matrix transpose;
        assert_ok(matrix_new(field, 1101, 1030, &matrix));
        matrix_randomize(&matrix, i);
        assert_ok(matrix_transpose(&matrix, &transpose));

        size_t wrong = 0;
        for (size_t row = 0; row < matrix.rows; row++)
            for (size_t col = 0; col < matrix.cols; col++)
                wrong += naive_get(&matrix, row, col) != naive_get(&transpose, col, row);
        cr_assert(wrong == 0 && matrix_is_valid(&transpose), "%s", field->name);
        matrix_free(&matrix);
        matrix_free(&transpose);
        field_release(field);
    }
}

static void get_set_and_compare(struct random *random, const struct field *field)
{
    const size_t cols = 1 + test_random_size(random, 200);
    const size_t row = random_below(random, 3);
    const size_t col = random_below(random, cols);
    struct matrix a = test_random_matrix(random, field, 3, cols);
    struct matrix b = test_noise_matrix(random, field, 3, cols);
    matrix_copy(&b, &a);
    cr_assert(matrix_equal(&a, &b));
    cr_assert_eq(matrix_get(&a, row, col), naive_get(&a, row, col));

    const uint32_t other = naive_add(field, naive_get(&a, row, col), field->order - 1);
    matrix_set(&b, row, col, other);
    cr_assert_not(matrix_equal(&a, &b));
    naive_set(&a, row, col, other);
    assert_same_matrix(&b, &a);
    matrix_free(&a);
    matrix_free(&b);
}

Test(matrix, entries_are_read_written_and_compared)
{
    check_in_every_family(get_set_and_compare, 40);
}

static void spoil_one_residue(struct random *random, const struct field *field)
{
    const uint32_t bits = matrix_entry_bits(field);
    const size_t cols = 1 + test_random_size(random, 300);
    const size_t padded = round_up(cols, matrix_column_unit(field));
    struct matrix matrix = test_constant_matrix(field, 2, cols, field->order - 1);
    cr_assert(matrix_is_valid(&matrix));

    uint8_t *row =
        matrix_row(&matrix, random_below(random, field->degree), random_below(random, 2));
    if (padded > cols && (bits == 1 || random_below(random, 2))) {
        const size_t bit = cols * bits + random_below(random, (padded - cols) * bits);
        row[bit / 8] |= 1U << bit % 8;
        cr_assert_not(matrix_is_valid(&matrix));
    } else if (bits > 1) {
        const uint32_t residue = random_below(random, 2) ? field->characteristic : UINT32_MAX;
        memcpy(row + random_below(random, cols) * bits / 8, &residue, bits / 8);
        cr_assert_not(matrix_is_valid(&matrix));
    }
    matrix_free(&matrix);
}

Test(matrix, unreduced_residues_and_dirty_padding_are_invalid)
{
    check_in_every_family(spoil_one_residue, 100);
}

Test(matrix, random_entries_are_uniform)
{
    static const uint32_t orders[] = {2, 3, 16, 25, 251, 257, 65537};
    struct random random = random_seeded(1);
    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        const struct field *field = test_field(orders[i]);
        struct matrix matrix = test_noise_matrix(&random, field, 500, 1001);
        matrix_randomize(&matrix, 7);
        cr_assert(matrix_is_valid(&matrix));

        uint32_t *counts = calloc(field->order, sizeof *counts);
        for (size_t entry = 0; entry < matrix.rows * matrix.cols; entry++)
            counts[naive_get(&matrix, entry / matrix.cols, entry % matrix.cols)]++;
        const double mean = (double)(matrix.rows * matrix.cols) / field->order;
        double chi_squared = 0;
        for (uint32_t element = 0; element < field->order; element++)
            chi_squared += (counts[element] - mean) * (counts[element] - mean) / mean;
        cr_assert_lt(fabs(chi_squared - field->order), 6 * sqrt(2.0 * field->order));

        free(counts);
        matrix_free(&matrix);
        field_release(field);
    }
}

/* Manifests name random operands by their seed, so these values hold for every release. */
Test(matrix, a_seed_always_gives_the_same_matrix)
{
    static const uint64_t cases[][2] = {
        {2, 60086993},    {16, 912298028},    {3, 1144683499},         {25, 2152344708},
        {251, 131081564}, {65521, 463788417}, {2147483647, 318523900},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct field *field = test_field(cases[i][0]);
        struct matrix matrix = test_constant_matrix(field, 40, 99, 0);
        matrix_randomize(&matrix, 2401);
        uint32_t digest = 0;
        for (size_t entry = 0; entry < matrix.rows * matrix.cols; entry++)
            digest = digest * 31 + naive_get(&matrix, entry / matrix.cols, entry % matrix.cols);
        cr_expect_eq(digest, cases[i][1], "%s gives %u", field->name, digest);
        matrix_free(&matrix);
        field_release(field);
    }
}

Test(matrix, impossible_sizes_are_refused)
{
    const struct field *field = test_field(65536);
    struct matrix matrix;
    cr_assert_eq(matrix_bytes(field, SIZE_MAX / 8, 65), SIZE_MAX);
    assert_fails(matrix_new(field, SIZE_MAX, SIZE_MAX, &matrix), AGDMM_NO_MEMORY, "GF(65536)");
    assert_ok(matrix_new(field, SIZE_MAX, 0, &matrix));
    matrix_randomize(&matrix, 1);
    cr_assert(matrix_is_valid(&matrix));
    matrix_free(&matrix);
    field_release(field);
}
