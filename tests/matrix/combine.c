#include "matrix/combine.h"

#include "base/sizes.h"
#include "matrix/families.h"

TestSuite(combine, .timeout = SUITE_SECONDS);

static struct matrix naive_combination(const struct matrix *shape, const uint32_t *coefficients,
                                       const struct matrix *sources, size_t source_count)
{
    const struct field *field = shape->field;
    struct matrix sum = test_constant_matrix(field, shape->rows, shape->cols, 0);
    for (size_t j = 0; j < source_count; j++) {
        const size_t rows = coefficients[j] == 0 ? 0 : size_min(sum.rows, sources[j].rows);
        for (size_t row = 0; row < rows; row++) {
            for (size_t col = 0; col < size_min(sum.cols, sources[j].cols); col++) {
                const uint32_t term =
                    naive_multiply(field, coefficients[j], naive_get(&sources[j], row, col));
                naive_set(&sum, row, col, naive_add(field, naive_get(&sum, row, col), term));
            }
        }
    }
    return sum;
}

static void check_combination(struct matrix *outputs, size_t output_count,
                              const uint32_t *coefficients, const struct matrix *sources,
                              size_t source_count, uint32_t threads)
{
    assert_ok(matrix_combine(outputs, output_count, coefficients, sources, source_count, threads));
    for (size_t i = 0; i < output_count; i++) {
        struct matrix expected =
            naive_combination(&outputs[i], coefficients + i * source_count, sources, source_count);
        assert_same_matrix(&outputs[i], &expected);
        matrix_free(&expected);
    }
}

static size_t often(struct random *random, size_t usual)
{
    return random_below(random, 4) != 0 ? usual : test_random_size(random, usual + 3);
}

/* The outputs are windows side by side, so that writing beyond one spoils another. */
static void combine_ragged_shapes(struct random *random, const struct field *field)
{
    enum {
        MOST = 5
    };
    const size_t unit = matrix_column_unit(field);
    const size_t output_count = random_below(random, MOST);
    const size_t source_count = random_below(random, MOST + 1);
    const size_t cols = test_random_size(random, random_below(random, 4) == 0 ? 600 : 70);
    const size_t rows = test_random_size(random, 1 + 600 / (cols + 20));
    const size_t step = round_up(cols, unit);

    struct matrix sources[MOST];
    struct matrix outputs[MOST];
    uint32_t coefficients[MOST * MOST];
    struct matrix all = test_noise_matrix(random, field, rows + 3,
                                          output_count == 0 ? 0 : (output_count - 1) * step + cols);
    for (size_t j = 0; j < source_count; j++)
        sources[j] = test_random_matrix(random, field, often(random, rows), often(random, cols));
    for (size_t i = 0; i < output_count; i++)
        outputs[i] = matrix_view(&all, 0, (output_count - 1 - i) * step, often(random, rows),
                                 size_min(step, often(random, step) / unit * unit));
    for (size_t i = 0; i < COUNT_OF(coefficients); i++)
        coefficients[i] = random_below(random, random_below(random, 2) ? 2 : field->order);

    check_combination(outputs, output_count, coefficients, sources, source_count, 1);
    for (size_t j = 0; j < source_count; j++)
        matrix_free(&sources[j]);
    matrix_free(&all);
}

Test(combine, sources_are_cropped_and_extended)
{
    check_in_every_family(combine_ragged_shapes, 120);
}

/* Overlapping windows of one matrix make many sources cheaply. */
static void combine_many(uint32_t order, size_t output_count, size_t source_count, size_t rows,
                         size_t cols, bool worst_case)
{
    struct random random = random_seeded(order);
    const struct field *field = test_field(order);
    struct matrix all = test_constant_matrix(field, rows + 7, cols, order - 1);
    struct matrix *sources = calloc(source_count, sizeof *sources);
    struct matrix *outputs = calloc(output_count, sizeof *outputs);
    struct matrix *expected = calloc(output_count, sizeof *expected);
    uint32_t *coefficients = calloc(output_count * source_count, sizeof *coefficients);

    if (!worst_case)
        matrix_randomize(&all, 1);
    for (size_t j = 0; j < source_count; j++)
        sources[j] = matrix_view(&all, j % 8, 0, rows, cols);
    for (size_t i = 0; i < output_count * source_count; i++)
        coefficients[i] = worst_case ? order - 1 - i / source_count : random_below(&random, order);
    for (size_t i = 0; i < output_count; i++)
        expected[i] =
            naive_combination(sources, coefficients + i * source_count, sources, source_count);

    for (enum cpu_family family = CPU_PORTABLE; cpu_family_runs(family);
         family = cpu_family_next(family)) {
        setenv("AGDMM_KERNEL", cpu_family_name(family), 1);
        for (size_t i = 0; i < output_count; i++)
            outputs[i] = test_noise_matrix(&random, field, rows, cols);
        assert_ok(matrix_combine(outputs, output_count, coefficients, sources, source_count, 3));
        for (size_t i = 0; i < output_count; i++) {
            assert_same_matrix(&outputs[i], &expected[i]);
            matrix_free(&outputs[i]);
        }
    }

    for (size_t i = 0; i < output_count; i++)
        matrix_free(&expected[i]);
    free(sources);
    free(outputs);
    free(expected);
    free(coefficients);
    matrix_free(&all);
    field_release(field);
}

Test(combine, the_largest_entries_overflow_nothing)
{
    static const uint32_t orders[] = {3, 23, 29, 127, 251, 257, 65521, 2147483647, 63001};
    static const size_t counts[] = {1, 2, 4, 5, 83, 84, 128, 129, 300, 32768};
    for (size_t i = 0; i < COUNT_OF(orders); i++)
        for (size_t j = 0; j < COUNT_OF(counts); j++)
            combine_many(orders[i], 2, counts[j], 1, 2, true);
}

Test(combine, many_tiles_on_several_threads)
{
    combine_many(4, 2, 3, 2, 70001, false);
    combine_many(2, 1, 3, 1500, 1024, false);
    combine_many(251, 2, 3, 9, 16384, false);
    combine_many(9, 2, 40, 31, 300, false);
    combine_many(65521, 2, 2, 20, 4099, false);
    combine_many(2147483647, 2, 2, 700, 64, false);
}

Test(combine, many_outputs_take_several_passes)
{
    combine_many(65536, 70, 70, 1, 3, false);
}

Test(combine, unused_sources_are_not_read)
{
    struct random random = random_seeded(1);
    const struct field *field = test_field(25);
    struct matrix sources[] = {test_random_matrix(&random, field, 5, 9), {0}};
    struct matrix outputs[] = {test_noise_matrix(&random, field, 5, 9)};
    check_combination(outputs, 1, (uint32_t[]){7, 0}, sources, 2, 0);
    matrix_free(sources);
    matrix_free(outputs);
    field_release(field);
}
