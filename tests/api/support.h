/* Public handles around the tests' own matrices. */
#ifndef TESTS_API_SUPPORT_H
#define TESTS_API_SUPPORT_H

#include "api/handles.h"
#include "support/check.h"
#include "support/naive.h"

/* Random factors, and their naive product. */
struct problem {
    agdmm_matrix *a;
    agdmm_matrix *b;
    agdmm_matrix *product;
};

/* Takes over the caller's reference to the field. */
struct problem problem_new(struct random *random, const struct field *field, size_t rows,
                           size_t inner, size_t cols);
void problem_free(struct problem *problem);

/* Fails the test unless the matrix is the problem's product, and frees it. */
void assert_solves(agdmm_matrix *product, const struct problem *problem);

/* Fixtures: a new working directory, which also takes the job directories, and its removal. */
void enter_scratch(void);
void leave_scratch(void);

#endif
