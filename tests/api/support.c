#include "api/support.h"

#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static char scratch[PATH_MAX];

struct problem problem_new(struct random *random, const struct field *field, size_t rows,
                           size_t inner, size_t cols)
{
    const struct matrix a = test_random_matrix(random, field, rows, inner);
    const struct matrix b = test_random_matrix(random, field, inner, cols);
    struct problem problem;
    assert_ok(hand_over_matrix(AGDMM_OK, naive_product(&a, &b), &problem.product));
    assert_ok(hand_over_matrix(AGDMM_OK, a, &problem.a));
    assert_ok(hand_over_matrix(AGDMM_OK, b, &problem.b));
    field_release(field);
    return problem;
}

void problem_free(struct problem *problem)
{
    agdmm_matrix_free(problem->a);
    agdmm_matrix_free(problem->b);
    agdmm_matrix_free(problem->product);
}

void assert_solves(agdmm_matrix *product, const struct problem *problem)
{
    assert_same_matrix(&product->packed, &problem->product->packed);
    agdmm_matrix_free(product);
}

/* `make check` runs the tests in the directory that holds the programs. */
void enter_scratch(void)
{
    char worker[PATH_MAX];
    cr_assert(realpath("agdmm-worker", worker), "run this test from the build directory");
    setenv("AGDMM_WORKER", worker, 1);

    const char *temporary = getenv("TMPDIR");
    snprintf(scratch, sizeof scratch, "%s/agdmm-api-XXXXXX", temporary ? temporary : "/tmp");
    cr_assert(mkdtemp(scratch) && chdir(scratch) == 0);
    setenv("AGDMM_JOBS_DIR", scratch, 1);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

void leave_scratch(void)
{
    nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}
