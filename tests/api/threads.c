/* Every part of the library on several threads at once. It is at its sharpest under
 * ThreadSanitizer. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "api/support.h"
#include "base/sizes.h"

TestSuite(threads, .timeout = SUITE_SECONDS, .init = enter_scratch, .fini = leave_scratch);

/* Two users share each problem. They only take notes, since assertions belong on the main thread.
 */
struct user {
    const struct problem *problem;
    unsigned number;
    pthread_barrier_t *barrier;
    pthread_t thread;
    agdmm_matrix *products[4];
    char trouble[ERROR_MESSAGE_SIZE];
};

static agdmm_status by_job(const struct problem *problem, agdmm_matrix **product)
{
    agdmm_job *job;
    TRY(agdmm_job_new(&job));
    agdmm_status status = agdmm_job_set(job, "workers", "2");
    if (status == AGDMM_OK)
        status = agdmm_job_run(job, problem->a, problem->b, product);
    agdmm_job_free(job);
    return status;
}

static agdmm_status by_coder(const struct problem *problem, agdmm_matrix **product)
{
    agdmm_coder *coder;
    TRY(agdmm_coder_new(problem->a, problem->b, (const char *[]){"split", "2x1x2", NULL}, &coder));
    const size_t size = agdmm_coder_share_size(coder);
    const size_t result_size = agdmm_coder_result_size(coder);
    uint8_t *share = malloc(size + result_size);

    bool failed = false;
    for (uint32_t i = 0; !failed && !agdmm_coder_determined(coder); i++)
        failed = agdmm_coder_encode(coder, i, share, size) ||
                 agdmm_share_multiply(share, size, 1, share + size, result_size) ||
                 agdmm_coder_add(coder, share + size, result_size);
    const agdmm_status status = failed ? AGDMM_FAILED : agdmm_coder_decode(coder, 2, product);
    free(share);
    agdmm_coder_free(coder);
    return status;
}

static agdmm_status use_everything(struct user *user)
{
    const struct problem *problem = user->problem;
    char path[32];
    snprintf(path, sizeof path, "%u.npy", user->number);

    TRY(agdmm_matrix_multiply(problem->a, problem->b, 2, &user->products[0]));
    TRY(agdmm_matrix_write(user->products[0], path, NULL));
    TRY(agdmm_matrix_read(agdmm_matrix_field(problem->a), path, &user->products[1]));
    TRY(by_coder(problem, &user->products[2]));
    return by_job(problem, &user->products[3]);
}

/* All fail in their own way first, and each must then still hear its own message. */
static void *run_user(void *context)
{
    struct user *user = context;
    char order[16];
    agdmm_field *field;
    snprintf(order, sizeof order, "order %u,", 6 * (user->number + 1));
    agdmm_field_new(6 * (user->number + 1), NULL, &field);
    pthread_barrier_wait(user->barrier);

    if (!strstr(agdmm_error_message(), order) || use_everything(user) != AGDMM_OK)
        snprintf(user->trouble, sizeof user->trouble, "%s", agdmm_error_message());
    return NULL;
}

Test(threads, do_not_disturb_each_other)
{
    static const uint32_t orders[] = {16, 251, 2147483647};
    struct problem problems[COUNT_OF(orders)];
    struct user users[2 * COUNT_OF(orders)];
    struct random random = random_seeded(1);
    pthread_barrier_t barrier;
    pthread_barrier_init(&barrier, NULL, COUNT_OF(users));

    for (size_t i = 0; i < COUNT_OF(orders); i++)
        problems[i] = problem_new(&random, test_field(orders[i]), 90, 100, 130);
    for (unsigned i = 0; i < COUNT_OF(users); i++) {
        users[i] = (struct user){.problem = &problems[i / 2], .number = i, .barrier = &barrier};
        cr_assert_eq(pthread_create(&users[i].thread, NULL, run_user, &users[i]), 0);
    }
    for (size_t i = 0; i < COUNT_OF(users); i++)
        pthread_join(users[i].thread, NULL);

    for (size_t i = 0; i < COUNT_OF(users); i++) {
        cr_assert(!*users[i].trouble, "%s", users[i].trouble);
        for (size_t way = 0; way < COUNT_OF(users[i].products); way++)
            assert_solves(users[i].products[way], users[i].problem);
    }
    for (size_t i = 0; i < COUNT_OF(orders); i++)
        problem_free(&problems[i]);
}
