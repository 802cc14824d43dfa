/* Every kernel, by methods that the model would only choose for far larger products. */
#include "base/memory.h"
#include "base/sizes.h"
#include "matrix/multiply/blocking.h"
#include "matrix/multiply/strassen.h"
#include "matrix/multiply/tasks.h"
#include "support/check.h"
#include "support/naive.h"

TestSuite(kernels, .timeout = SUITE_SECONDS);

/* With the primes on both sides of every limit between kernels, or within one. */
static const uint32_t primes[] = {
    2,     3,     5,       7,        11,       31,       43,       47,         61,        67,
    127,   131,   251,     257,      761,      769,      8191,     8209,       32749,     32771,
    65521, 65537, 4194301, 16777213, 16777259, 67108859, 67108879, 1000000007, 2147483647};
static const uint32_t extensions[] = {4, 8, 16, 256, 9, 27, 25, 125, 49, 343, 121, 2197, 63001};
static const uint32_t few_orders[] = {2, 4, 3, 9, 7, 65521, 1000000007};

typedef void kernel_check(const struct kernel *kernel, const struct field *field,
                          struct random *random);

static void for_each_kernel(enum cpu_family family, const uint32_t *orders, size_t count,
                            kernel_check *check)
{
    struct random random = random_seeded(family);
    unsigned checked = 0;

    if (!cpu_family_runs(family))
        cr_skip_test("this CPU cannot run the %s kernels", cpu_family_name(family));
    for (size_t i = 0; i < count; i++) {
        const struct field *field = test_field(orders[i]);
        const struct kernel *kernel;

        for (size_t k = 0; (kernel = kernel_for(family, field->characteristic, k)); k++) {
            if (kernel->family == family) {
                check(kernel, field, &random);
                checked++;
            }
        }
        field_release(field);
    }
    cr_assert_gt(checked, 0);
}

static struct method method_for(const struct kernel *kernel, const struct field *field,
                                struct extent whole, uint32_t outer_levels, uint32_t levels,
                                uint32_t threads)
{
    const struct method_request request = {kernel->family, field, whole, threads, SIZE_MAX};

    return method_with(&request, kernel, outer_levels, levels);
}

/* C is a window of noise, of which nothing else may change. Free `around`. */
static struct matrix product_by(const struct method *method, const struct matrix *a,
                                const struct matrix *b, struct matrix *around,
                                struct random *random)
{
    const size_t left = matrix_column_unit(a->field) * random_below(random, 2);
    *around = test_noise_matrix(random, a->field, a->rows + 2, left + b->cols);
    struct matrix before = test_noise_matrix(random, a->field, around->rows, around->cols);
    struct matrix c = matrix_view(around, 1, left, a->rows, b->cols);
    struct matrix same = matrix_view(&before, 1, left, a->rows, b->cols);

    memcpy(before.data, around->data, around->owned_bytes);
    assert_ok(multiply_by_method(&c, a, b, method, &(struct multiply_options){0}));
    matrix_copy(&same, &c);
    cr_assert(memcmp(before.data, around->data, around->owned_bytes) == 0, "%s",
              method->schedule.kernel->name);
    cr_assert(matrix_is_valid(&c), "%s", method->schedule.kernel->name);
    matrix_free(&before);
    return c;
}

/* What threads do to each other's tasks by chance, here by seed: halve them between batches. */
static struct matrix product_in_halves(const struct schedule *schedule, const struct matrix *a,
                                       const struct matrix *b, struct random *random)
{
    struct matrix c = test_noise_matrix(random, a->field, a->rows, b->cols);
    struct recipe recipe = {.a = a, .b = b, .c = &c, .schedule = schedule};
    const size_t bytes = tasks_scratch_bytes(schedule, a->field);
    uint8_t *room = memory_block(bytes);
    struct task tasks[4] = {{.rows = schedule->leaf.rows, .cols = schedule->leaf.cols}};
    size_t count = 1;
    struct batch_cursor cursor;

    cr_assert_not_null(room);
    assert_ok(formula_make(a->field, &recipe.formula));
    if (schedule->kernel->prepare)
        assert_ok(schedule->kernel->prepare(1));
    batch_cursor_init(&cursor, &recipe, room);
    for (size_t i = 0; i < count; i++) {
        for (cursor.task = tasks[i]; batch_remains(&cursor);) {
            if (count < COUNT_OF(tasks) && random_below(random, 3) == 0)
                count += task_halve(&cursor.task, schedule->kernel, &tasks[count]);
            cr_assert(blocking_multiply(schedule, batch_next(&cursor),
                                        room + batch_room_bytes(schedule, a->field),
                                        &(struct multiply_options){0}));
        }
    }
    memory_block_free(room, bytes);
    return c;
}

static size_t random_block(struct random *random, size_t side, size_t step)
{
    return random_below(random, 2) ? side : step * (1 + random_below(random, side / step));
}

static void choose_blocks(struct schedule *schedule, struct random *random)
{
    const struct kernel *kernel = schedule->kernel;
    struct extent *block = &schedule->block;

    if (kernel->multiply_directly) {
        block->rows = random_block(random, block->rows, 1);
        block->depth = block->depth < 64 ? block->depth : random_block(random, block->depth, 64);
        block->cols = schedule->task_cols =
            block->cols < 64 ? block->cols : random_block(random, block->cols, 64);
        return;
    }
    block->depth = random_block(random, block->depth, kernel->depth_step);
    block->cols = random_block(random, block->cols, kernel->col_step);
    schedule->batch_size = 1 + random_below(random, 5);
    schedule->shares_tasks = random_below(random, 4) != 0;
}

static void check_method(struct method method, const struct matrix *a, const struct matrix *b,
                         const struct matrix *expected, struct random *random)
{
    const struct kernel *kernel = method.schedule.kernel;
    struct matrix around;

    choose_blocks(&method.schedule, random);

    struct matrix c = product_by(&method, a, b, &around, random);
    assert_same_matrix(&c, expected);
    matrix_free(&around);
    if (!kernel->multiply_directly && !kernel->takes_two_bits && method.outer_levels == 0 &&
        schedule_tasks(&method.schedule) == 1) {
        c = product_in_halves(&method.schedule, a, b, random);
        assert_same_matrix(&c, expected);
        matrix_free(&c);
    }
}

static void check_extent(const struct kernel *kernel, const struct field *field,
                         struct extent whole, struct random *random)
{
    struct matrix a = test_random_matrix(random, field, whole.rows, whole.depth);
    struct matrix b = test_random_matrix(random, field, whole.depth, whole.cols);
    struct matrix expected = naive_product(&a, &b);

    for (uint32_t levels = 0; levels <= STRASSEN_MAX_LEVELS; levels++) {
        if (levels > 1 && random_below(random, 3 * field->degree) != 0)
            break;
        check_method(method_for(kernel, field, whole, 0, kernel->multiply_directly ? 0 : levels,
                                1 + random_below(random, 3)),
                     &a, &b, &expected, random);
    }
    matrix_free(&a);
    matrix_free(&b);
    matrix_free(&expected);
}

static size_t random_side(struct random *random, size_t most)
{
    return size_max(1, test_random_size(random, most));
}

static void check_random_shapes(const struct kernel *kernel, const struct field *field,
                                struct random *random)
{
    const bool is_direct = kernel->multiply_directly != NULL;
    const size_t most_cols = is_direct ? 19 * matrix_column_unit(field) : 3 * kernel->col_step + 8;

    for (unsigned round = 0;
         round < test_rounds((field->degree == 1 ? 4 : 2) * (is_direct ? 4 : 1)); round++) {
        const struct extent whole = {
            random_side(random, 3 * kernel->row_step + (is_direct ? 20 : 8)),
            random_side(random, 3 * kernel->depth_step + 40), random_side(random, most_cols)};
        check_extent(kernel, field, whole, random);
    }
}

/* One side at a time passes the kernel's largest block. */
static void check_long_sides(const struct kernel *kernel, const struct field *field,
                             struct random *random)
{
    check_extent(kernel, field, (struct extent){kernel->block_rows + 9, 3, 2}, random);
    check_extent(kernel, field, (struct extent){2, kernel->block_depth + 9, 3}, random);
    check_extent(kernel, field, (struct extent){3, 2, kernel->block_cols + 65}, random);

    /* Over GF(2), each width of a strip has its own loops, and its tables hold part of the depth.
     */
    for (size_t words = 1; kernel->multiply_directly && field->order == 2 && words <= 9; words++)
        check_extent(kernel, field, (struct extent){3, 600, 64 * words - 1}, random);
}

/* Large enough that no quarter is empty, or with one side so short that some are. */
static void check_outer_levels(const struct kernel *kernel, const struct field *field,
                               struct random *random)
{
    for (uint32_t outer = 1; outer <= 2 && !kernel->multiply_directly; outer++) {
        size_t sides[3];

        for (size_t i = 0; i < 3; i++)
            sides[i] = 64 * (2 * outer - 1) + 1 + random_below(random, 70);
        if (outer == 2 && field->order != 3)
            sides[random_below(random, 3)] = 1 + random_below(random, 20);

        struct matrix a = test_random_matrix(random, field, sides[0], sides[1]);
        struct matrix b = test_random_matrix(random, field, sides[1], sides[2]);
        struct matrix expected = naive_product(&a, &b);
        const struct extent whole = {sides[0], sides[1], sides[2]};

        check_method(
            method_for(kernel, field, whole, outer, outer == 1, 1 + random_below(random, 3)), &a,
            &b, &expected, random);
        matrix_free(&a);
        matrix_free(&b);
        matrix_free(&expected);
    }
}

/* Entries that are largest as they are stored, when balanced, or when cut into limbs. */
static size_t list_extremes(uint32_t prime, uint32_t *extremes)
{
    const uint32_t half = prime / 2;
    size_t count = 0;

    extremes[count++] = prime - 1;
    extremes[count++] = prime - 2;
    for (uint32_t limb = 1; limb <= half && limb <= 65536; limb *= 256) {
        const uint32_t near_half = (half - limb / 2) / limb * limb + limb / 2;
        const uint32_t entries[] = {near_half, near_half - 1};

        for (size_t i = 0; i < COUNT_OF(entries); i++) {
            extremes[count++] = entries[i];
            extremes[count++] = (prime - entries[i]) % prime;
        }
        /* Entries of B that are large, and stay so when multiplied by the limb's weight. */
        for (uint32_t entry = half; entry > half - half / 8; entry--) {
            const uint64_t shifted = (uint64_t)entry * limb % prime;
            if (shifted <= half && shifted > half - half / 64) {
                extremes[count++] = entry;
                break;
            }
        }
    }
    return count;
}

/*
 * Each row of A and each column of B repeats one extreme entry, for two whole blocks. Rows start
 * with a few zeros, so that the sums are of different sizes when a kernel reduces them. The
 * columns reach both nibbles of a byte, where a kernel packs them so.
 */
static void check_worst_cases(const struct kernel *kernel, const struct field *field,
                              struct random *random)
{
    const size_t zeros[] = {0, 20, 56};
    uint32_t extremes[17];
    const size_t count = size_max(list_extremes(field->order, extremes), 1);
    const size_t cols =
        field->order == 5 || field->order == 7 ? size_max(kernel->col_step, count) : count;
    const struct extent whole = {COUNT_OF(zeros) * count, 2 * kernel->block_depth, cols};
    const struct method method = method_for(kernel, field, whole, 0, 0, 1);
    struct matrix around;
    struct matrix a = test_constant_matrix(field, whole.rows, whole.depth, 0);
    struct matrix b = test_constant_matrix(field, whole.depth, whole.cols, 0);

    cr_assert_eq(method.schedule.block.depth, kernel->block_depth);
    for (size_t row = 0; row < whole.rows; row++)
        for (size_t inner = zeros[row / count]; inner < whole.depth; inner++)
            naive_set(&a, row, inner, extremes[row % count]);
    for (size_t inner = 0; inner < whole.depth; inner++)
        for (size_t col = 0; col < whole.cols; col++)
            naive_set(&b, inner, col, extremes[col % count]);

    struct matrix c = product_by(&method, &a, &b, &around, random);
    for (size_t row = 0; row < whole.rows; row++) {
        for (size_t col = 0; col < whole.cols; col++) {
            const uint64_t term =
                (uint64_t)extremes[row % count] * extremes[col % count] % field->order;

            if (naive_get(&c, row, col) != term * (whole.depth - zeros[row / count]) % field->order)
                cr_assert_fail("%s, %s: %u times %u", kernel->name, field->name,
                               extremes[row % count], extremes[col % count]);
        }
    }
    matrix_free(&a);
    matrix_free(&b);
    matrix_free(&around);
}

static void check_steps(const struct kernel *kernel, const struct field *field,
                        struct random *random)
{
    const size_t bits = kernel_bits(kernel, field->characteristic);

    (void)random;
    cr_assert_eq(matrix_entry_bits(field), stored_bits(field->characteristic));
    cr_assert_not_null(costs_of_kernel(kernel->family, kernel), "%s", kernel->name);
    if (kernel->multiply_directly) {
        cr_assert(kernel->block_depth % 64 == 0 && kernel->block_cols % 64 == 0);
        return;
    }
    cr_assert_eq(kernel->depth_step * bits % 8, 0);
    cr_assert_eq(kernel->col_step * bits % 64, 0);
    cr_assert_eq(kernel->tile_rows % kernel->row_step, 0);
    cr_assert_eq(kernel->tile_cols % kernel->col_step, 0);
    cr_assert_eq(kernel->sweep_cols % kernel->tile_cols, 0);
    cr_assert_eq(kernel->block_rows % kernel->row_step, 0);
    cr_assert_eq(kernel->block_depth % kernel->depth_step, 0);
    cr_assert_eq(kernel->block_cols % kernel->col_step, 0);
}

#define TEST_FAMILY(name, family)                                                                  \
    Test(kernels, name##_sizes_keep_the_contract)                                                  \
    {                                                                                              \
        for_each_kernel(family, primes, COUNT_OF(primes), check_steps);                            \
    }                                                                                              \
    Test(kernels, name##_on_random_shapes)                                                         \
    {                                                                                              \
        for_each_kernel(family, primes, COUNT_OF(primes), check_random_shapes);                    \
    }                                                                                              \
    Test(kernels, name##_on_extension_fields)                                                      \
    {                                                                                              \
        for_each_kernel(family, extensions, COUNT_OF(extensions), check_random_shapes);            \
    }                                                                                              \
    Test(kernels, name##_under_outer_levels)                                                       \
    {                                                                                              \
        for_each_kernel(family, few_orders, COUNT_OF(few_orders), check_outer_levels);             \
    }                                                                                              \
    Test(kernels, name##_past_its_block_sizes)                                                     \
    {                                                                                              \
        for_each_kernel(family, primes, COUNT_OF(primes), check_long_sides);                       \
    }                                                                                              \
    Test(kernels, name##_on_worst_case_entries)                                                    \
    {                                                                                              \
        for_each_kernel(family, primes, COUNT_OF(primes), check_worst_cases);                      \
    }

TEST_FAMILY(reference, CPU_REFERENCE)
TEST_FAMILY(portable, CPU_PORTABLE)
TEST_FAMILY(avx2, CPU_AVX2)
TEST_FAMILY(avx2_gfni, CPU_AVX2_GFNI)
TEST_FAMILY(avx512_vnni, CPU_AVX512_VNNI)
TEST_FAMILY(avx512_gfni, CPU_AVX512_GFNI)
