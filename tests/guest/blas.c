/* Products on each of Debian's builds of OpenBLAS, and on the code that stands in for it. */
#include "kernel/portable/blas.h"

#include <glob.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/host/limits.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "matrix/multiply/multiply.h"
#include "support/check.h"
#include "support/naive.h"

TestSuite(blas, .timeout = SUITE_SECONDS);

static double get(const void *numbers, size_t size, size_t index)
{
    return size == sizeof(float) ? ((const float *)numbers)[index]
                                 : ((const double *)numbers)[index];
}

static void *random_numbers(struct random *random, size_t size, size_t count)
{
    void *numbers = memory_array(count, size);

    cr_assert(numbers);
    for (size_t i = 0; i < count; i++) {
        const int number = (int)random_below(random, 251) - 125;
        if (size == sizeof(float))
            ((float *)numbers)[i] = (float)number;
        else
            ((double *)numbers)[i] = number;
    }
    return numbers;
}

/* Between the rows of C nothing may change. */
static double expected_entry(const struct gemm *product, const void *old_c, size_t index)
{
    const size_t size = product->entry_bytes;
    const size_t row = index / product->c_stride;
    const size_t col = index % product->c_stride;
    double sum = product->add || col >= product->cols ? get(old_c, size, index) : 0;

    for (size_t i = 0; i < product->depth && col < product->cols; i++)
        sum += get(product->a, size, row * product->a_stride + i) *
               get(product->b, size, i * product->b_stride + col);
    return sum;
}

static void check_gemm(struct random *random, gemm_function *gemm, size_t size, void *scratch)
{
    struct gemm product = {.entry_bytes = size};

    product.rows = 1 + random_below(random, 20);
    product.depth = 1 + random_below(random, 600);
    product.cols = 1 + random_below(random, 300);
    product.a_stride = product.depth + random_below(random, 3);
    product.b_stride = product.cols + random_below(random, 3);
    product.c_stride = product.cols + random_below(random, 3);
    product.add = random_below(random, 2);

    const size_t c_count = product.rows * product.c_stride;
    product.a = random_numbers(random, size, product.rows * product.a_stride);
    product.b = random_numbers(random, size, product.depth * product.b_stride);
    struct random same = *random;
    void *old_c = random_numbers(&same, size, c_count);
    product.c = random_numbers(random, size, c_count);

    size_t wrong = 0;
    gemm(&product, scratch);
    for (size_t i = 0; i < c_count; i++)
        wrong += get(product.c, size, i) != expected_entry(&product, old_c, i);
    cr_assert_eq(wrong, 0, "%zu x %zu x %zu", product.rows, product.depth, product.cols);
    free((void *)product.a);
    free((void *)product.b);
    free(product.c);
    free(old_c);
}

Test(blas, the_stand_in_is_exact_in_every_family)
{
    struct random random = random_seeded(1);
    void *scratch = memory_block(GEMM_SCRATCH_BYTES);

    for (enum cpu_family family = CPU_PORTABLE; cpu_family_runs(family);
         family = cpu_family_next(family)) {
        for (unsigned round = 0; round < test_rounds(40); round++)
            check_gemm(&random, gemm_for(family), round % 2 ? sizeof(float) : sizeof(double),
                       scratch);
    }
    memory_block_free(scratch, GEMM_SCRATCH_BYTES);
}

/* Small factors of great depth make many short calls, in which threads are likeliest to meet. */
static void check_products(uint32_t order, size_t side, size_t depth, unsigned rounds)
{
    const struct field *field = test_field(order);
    struct matrix a, b, c, expected;

    assert_ok(matrix_new(field, side, depth, &a));
    assert_ok(matrix_new(field, depth, side, &b));
    assert_ok(matrix_new(field, side, side, &c));
    assert_ok(matrix_new(field, side, side, &expected));
    matrix_randomize(&a, 1);
    matrix_randomize(&b, 2);
    setenv("AGDMM_KERNEL", "reference", 1);
    assert_ok(matrix_multiply(&expected, &a, &b, &(struct multiply_options){0}));

    setenv("AGDMM_KERNEL", "portable", 1);
    for (unsigned round = 0; round < test_rounds(rounds); round++) {
        assert_ok(matrix_multiply(&c, &a, &b, &(struct multiply_options){.threads = 4}));
        cr_assert(matrix_equal(&c, &expected), "%s, round %u", field->name, round);
    }
    matrix_free(&a);
    matrix_free(&b);
    matrix_free(&c);
    matrix_free(&expected);
    field_release(field);
}

static bool openblas_is_called(void)
{
    const double factor = 3;
    double square = 0;
    const struct gemm product = {sizeof square, 1, 1, 1, &factor, 1, &factor, 1, &square, 1, false};

    assert_ok(blas_load(1));
    return blas_try_multiply(&product) && square == 9;
}

static size_t count_threads(void)
{
    glob_t threads;

    cr_assert(glob("/proc/self/task/*", 0, NULL, &threads) == 0);
    const size_t count = threads.gl_pathc;
    globfree(&threads);
    return count;
}

static void choose_build(const char *build)
{
    char pattern[128];
    glob_t found;

    snprintf(pattern, sizeof pattern, "/usr/lib/*/openblas-%s/libopenblas.so.0", build);
    if (glob(pattern, 0, NULL, &found) != 0) {
        cr_assert_null(getenv("CI"), "CI must install libopenblas0-%s", build);
        cr_skip_test("libopenblas0-%s is not installed", build);
    }
    setenv("AGDMM_OPENBLAS", found.gl_pathv[0], 1);
    globfree(&found);
}

/* The environment asks for threads, and for binding, as that of a cluster's job may. */
static void check_build(const char *build)
{
    const size_t threads = count_threads();
    const uint32_t processors = parallel_processors();

    choose_build(build);
    setenv("OPENBLAS_NUM_THREADS", "2", 1);
    setenv("OMP_NUM_THREADS", "2", 1);
    setenv("OMP_PROC_BIND", "true", 1);

    cr_assert(openblas_is_called());
    check_products(INT32_MAX, 32, 50000, 20);
    check_products(251, 300, 600, 1);
    cr_assert_eq(parallel_processors(), processors);

    /* A thread that has been joined stays listed for a moment. Idle ones would stay for ever. */
    for (int tries = 0; tries < 10000 && count_threads() > threads; tries++)
        sched_yield();
    cr_assert_eq(count_threads(), threads);
}

Test(blas, is_exact_with_the_serial_build)
{
    check_build("serial");
}

Test(blas, is_exact_with_the_pthread_build)
{
    check_build("pthread");
}

Test(blas, is_exact_with_the_openmp_build)
{
    check_build("openmp");
}

Test(blas, lets_one_thread_at_a_time_into_a_build_without_locks)
{
    setenv("AGDMM_OPENBLAS", "tests/guest/.libs/unlocked_blas.so", 1);
    cr_assert(openblas_is_called());
    check_products(INT32_MAX, 32, 50000, 1);
}
