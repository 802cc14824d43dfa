#include "matrix/multiply/multiply.h"

#include <dirent.h>
#include <dlfcn.h>
#include <fenv.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/host/cpu.h"
#include "base/sizes.h"
#include "support/check.h"
#include "support/naive.h"

TestSuite(multiply, .timeout = SUITE_SECONDS);

static void force_family(enum cpu_family family)
{
    if (!cpu_family_runs(family))
        cr_skip_test("this CPU cannot run the %s kernels", cpu_family_name(family));
    setenv("AGDMM_KERNEL", cpu_family_name(family), 1);
}

/* Multiplies windows of larger matrices, and sees that nothing around C's window changes. */
static void check_views(struct random *random, const struct field *field, size_t rows, size_t inner,
                        size_t cols)
{
    const size_t unit = matrix_column_unit(field);
    const size_t top = random_below(random, 3);
    const size_t left = unit * random_below(random, 3);
    const size_t after_inner = inner % unit == 0 ? unit : 0;
    const size_t after_cols = cols % unit == 0 ? unit : 0;
    const size_t wide = left + cols + after_cols;
    const struct multiply_options options = {.threads = random_below(random, 4),
                                             .spare_bytes = random_below(random, 2) ? SIZE_MAX : 0};
    struct matrix all_a = test_random_matrix(random, field, rows + 3, left + inner + after_inner);
    struct matrix all_b = test_random_matrix(random, field, inner + 3, wide);
    struct matrix all_c = test_noise_matrix(random, field, rows + 3, wide);
    struct matrix expected = test_noise_matrix(random, field, rows + 3, wide);
    const struct matrix a = matrix_view(&all_a, top, left, rows, inner);
    const struct matrix b = matrix_view(&all_b, top, left, inner, cols);
    struct matrix c = matrix_view(&all_c, top, left, rows, cols);
    struct matrix expected_window = matrix_view(&expected, top, left, rows, cols);
    struct matrix product = naive_product(&a, &b);
    const size_t bytes = matrix_bytes(field, rows + 3, wide);

    memcpy(expected.data, all_c.data, bytes);
    matrix_copy(&expected_window, &product);
    assert_ok(matrix_multiply(&c, &a, &b, &options));
    assert_same_matrix(&c, &product);
    cr_assert(memcmp(all_c.data, expected.data, bytes) == 0);

    matrix_free(&all_a);
    matrix_free(&all_b);
    matrix_free(&all_c);
    matrix_free(&expected);
    matrix_free(&product);
}

static void check_family(enum cpu_family family)
{
    struct random random = random_seeded(family);

    force_family(family);
    for (unsigned round = 0; round < test_rounds(60); round++) {
        const struct field *field = test_random_field(&random);
        size_t sides[3];

        for (size_t i = 0; i < 3; i++)
            sides[i] = test_random_size(&random, i == round % 3 ? 12 : 130);
        check_views(&random, field, sides[0], sides[1], sides[2]);
        field_release(field);
    }
}

Test(multiply, reference_family)
{
    check_family(CPU_REFERENCE);
}

Test(multiply, portable_family)
{
    check_family(CPU_PORTABLE);
}

Test(multiply, avx2_family)
{
    check_family(CPU_AVX2);
}

Test(multiply, avx2_gfni_family)
{
    check_family(CPU_AVX2_GFNI);
}

Test(multiply, avx512_vnni_family)
{
    check_family(CPU_AVX512_VNNI);
}

Test(multiply, avx512_gfni_family)
{
    check_family(CPU_AVX512_GFNI);
}

Test(multiply, is_exact_in_any_rounding_mode)
{
    static const int modes[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    static const uint32_t primes[] = {41, 61, 251, 257, 65521, 16777213, 2147483647};
    struct random random = random_seeded(5);

    for (size_t i = 0; i < COUNT_OF(modes) * COUNT_OF(primes); i++) {
        const struct field *field = test_field(primes[i / COUNT_OF(modes)]);
        const int mode = modes[i % COUNT_OF(modes)];

        fesetround(mode);
        check_views(&random, field, 24, 200, 64);
        check_views(&random, field, 40, 3000, 1);
        check_views(&random, field, 130, 130, 130);
        cr_assert_eq(fegetround(), mode);
        field_release(field);
    }
}

static agdmm_status multiply_zeros(uint32_t order, size_t side,
                                   const struct multiply_options *options)
{
    const struct field *field = test_field(order);
    struct matrix a;
    struct matrix c;

    assert_ok(matrix_new(field, side, side, &a));
    assert_ok(matrix_new(field, side, side, &c));

    const agdmm_status status = matrix_multiply(&c, &a, &a, options);
    matrix_free(&a);
    matrix_free(&c);
    field_release(field);
    return status;
}

Test(multiply, refuses_an_unknown_family)
{
    setenv("AGDMM_KERNEL", "avx1024", 1);
    assert_fails(multiply_zeros(2, 0, &(struct multiply_options){0}), AGDMM_BAD_INPUT,
                 "AGDMM_KERNEL=avx1024: there is no such kernel family; unset it, or choose one of "
                 "reference, portable");
}

Test(multiply, names_the_kernel_of_the_forced_family)
{
    static const struct {
        enum cpu_family family;
        uint32_t order;
        const char *name;
    } cases[] = {
        {CPU_REFERENCE, 16, "reference"},
        {CPU_PORTABLE, 16, "portable-tables"},
        {CPU_PORTABLE, 251, "openblas-floats"},
        {CPU_PORTABLE, 65521, "openblas-doubles"},
        {CPU_AVX2, 2, "avx2-tables"},
        {CPU_AVX2, 251, "avx2-words"},
        {CPU_AVX2, 3, "avx2-two-bits"},
        {CPU_AVX2_GFNI, 2, "avx2-gfni"},
        {CPU_AVX2_GFNI, 251, "avx2-vnni"},
        {CPU_AVX512_VNNI, 2, "avx512-tables"},
        {CPU_AVX512_GFNI, 16, "avx512-gfni"},
        {CPU_AVX512_GFNI, 251, "avx512-vnni"},
        {CPU_AVX512_GFNI, 2147483647, "avx512-ifma-limbs"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        if (!cpu_family_runs(cases[i].family))
            continue;

        const struct field *field = test_field(cases[i].order);
        const char *name;

        force_family(cases[i].family);
        assert_ok(multiply_kernel_name(field, &name));
        cr_assert_str_eq(name, cases[i].name);
        field_release(field);
    }
}

struct watch {
    atomic_bool cancel;
    _Atomic uint64_t progress;
};

static void *cancel_on_progress(void *argument)
{
    struct watch *watch = argument;

    while (watch->progress == 0)
        sched_yield();
    watch->cancel = true;
    return NULL;
}

/* Left alone, this product would outlast the suite's time limit. */
Test(multiply, shows_progress_and_stops_when_cancelled)
{
    struct watch watch = {0};
    const struct multiply_options options = {2, &watch.cancel, &watch.progress, 0};
    pthread_t watcher;

    force_family(CPU_REFERENCE);
    cr_assert_eq(pthread_create(&watcher, NULL, cancel_on_progress, &watch), 0);
    assert_fails(multiply_zeros(2, 16384, &options), AGDMM_CANCELLED, "cancelled");
    pthread_join(watcher, NULL);
}

static unsigned count_threads(void)
{
    DIR *tasks = opendir("/proc/self/task");
    unsigned count = 0;

    cr_assert_not_null(tasks);
    while (readdir(tasks))
        count++;
    closedir(tasks);
    return count;
}

Test(multiply, loads_openblas_only_when_needed_and_without_its_threads)
{
    const struct multiply_options options = {0};
    const unsigned threads = count_threads();

    force_family(CPU_PORTABLE);
    unsetenv("AGDMM_OPENBLAS");
    setenv("OPENBLAS_NUM_THREADS", "2", 1);
    assert_ok(multiply_zeros(2147483647, 64, &options));
    cr_assert_null(dlopen("libopenblas.so.0", RTLD_LAZY | RTLD_NOLOAD));

    assert_ok(multiply_zeros(2147483647, 256, &options));
    cr_assert_not_null(dlopen("libopenblas.so.0", RTLD_LAZY | RTLD_NOLOAD));
    cr_assert_eq(count_threads(), threads);
    cr_assert_str_eq(getenv("OPENBLAS_NUM_THREADS"), "2");
}

Test(multiply, says_how_to_get_a_missing_openblas)
{
    force_family(CPU_PORTABLE);
    setenv("AGDMM_OPENBLAS", "/nowhere/libopenblas.so", 1);
    assert_fails(multiply_zeros(65537, 256, &(struct multiply_options){0}), AGDMM_FAILED,
                 "apt-get install libopenblas0");
}

Test(multiply, does_not_let_openblas_wait_for_address_space)
{
    FILE *sizes = fopen("/proc/self/statm", "re");
    char line[128];
    struct rlimit usual;

    force_family(CPU_PORTABLE);
    cr_assert(sizes && fgets(line, sizeof line, sizes));
    fclose(sizes);
    getrlimit(RLIMIT_AS, &usual);

    const rlim_t mapped = strtoul(line, NULL, 10) * (rlim_t)getpagesize();
    cr_assert_eq(setrlimit(RLIMIT_AS, &(struct rlimit){mapped + (120 << 20), usual.rlim_max}), 0);
    const agdmm_status status = multiply_zeros(65537, 256, &(struct multiply_options){0});
    setrlimit(RLIMIT_AS, &usual);
    assert_fails(status, AGDMM_NO_MEMORY, "OpenBLAS needs");
}

Test(multiply, scratch_memory_does_not_grow_with_the_matrices)
{
    static const uint32_t orders[] = {2, 3, 7, 251, 256, 65521, 65536, 2147483647};

    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        const struct field *field = test_field(orders[i]);

        cr_assert_leq(multiply_memory(field, (struct shape){64, 64, 64}, 8).scratch_bytes,
                      256 << 10);
        for (size_t side = 1000; side <= 1000000; side *= 10)
            cr_assert_leq(multiply_memory(field, (struct shape){side, side, side}, 1).scratch_bytes,
                          24 << 20);
        field_release(field);
    }
}
