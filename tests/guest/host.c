/* What the library must leave alone in the program that calls it. */
#include <dlfcn.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "api/support.h"
#include "base/sizes.h"

TestSuite(host, .timeout = SUITE_SECONDS, .init = enter_scratch, .fini = leave_scratch);

/* One local worker does the work, and the launcher only leaves a file. */
static void run_job_with_launcher(void)
{
    static const char *const settings[][2] = {
        {"workers", "1"},
        {"jobs-dir", "jobs"},
        {"listen", "tcp://127.0.0.1:*"},
        {"launch", "echo \"$AGDMM_CONNECT\" > launched"},
    };
    struct random random = random_seeded(1);
    struct problem problem = problem_new(&random, test_field(7), 30, 40, 50);
    agdmm_matrix *product;
    agdmm_job *job;

    assert_ok(agdmm_job_new(&job));
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        assert_ok(agdmm_job_set(job, settings[i][0], settings[i][1]));
    assert_ok(agdmm_job_run(job, problem.a, problem.b, &product));
    assert_solves(product, &problem);
    cr_assert(access("launched", F_OK) == 0);
    agdmm_job_free(job);
    problem_free(&problem);
}

static atomic_int forks;

static void count_fork(void)
{
    forks++;
}

Test(host, a_job_runs_no_atfork_handler)
{
    cr_assert_eq(pthread_atfork(count_fork, count_fork, NULL), 0);
    run_job_with_launcher();
    cr_assert_eq(forks, 0);
}

Test(host, products_never_load_openblas)
{
    static const uint32_t orders[] = {251, 65521, INT32_MAX};
    struct random random = random_seeded(2);

    setenv("AGDMM_KERNEL", "portable", 1);
    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        const struct field *field = test_field(orders[i]);
        agdmm_matrix *a, *square;
        bool correct = false;

        assert_ok(
            agdmm_matrix_random((const agdmm_field *)field, 601, 601, random_next(&random), &a));
        assert_ok(agdmm_matrix_multiply(a, a, 2, &square));
        setenv("AGDMM_KERNEL", "reference", 1);
        assert_ok(agdmm_matrix_verify(a, a, square, 1, &correct));
        setenv("AGDMM_KERNEL", "portable", 1);
        cr_assert(correct, "%s", field->name);
        agdmm_matrix_free(a);
        agdmm_matrix_free(square);
        agdmm_field_free((agdmm_field *)field);
    }
    cr_assert_null(dlopen("libopenblas.so.0", RTLD_LAZY | RTLD_NOLOAD));
}
