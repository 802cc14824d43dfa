#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "api/support.h"
#include "base/sizes.h"

TestSuite(jobs, .timeout = SUITE_SECONDS, .init = enter_scratch, .fini = leave_scratch);

static agdmm_job *job_with(const char *const *settings)
{
    agdmm_job *job;
    assert_ok(agdmm_job_new(&job));
    for (; *settings; settings += 2)
        assert_ok(agdmm_job_set(job, settings[0], settings[1]));
    return job;
}

static void assert_ended(const agdmm_job *job, const char *state)
{
    cr_assert(strstr(agdmm_job_summary(job), state), "%s", agdmm_job_summary(job));
    cr_assert(waitpid(-1, NULL, WNOHANG) == -1 && errno == ECHILD, "a worker is left");
}

static void write_down(void *log, const char *phase, uint32_t results, uint32_t needed)
{
    sprintf(strchr(log, '\0'), "%s %u/%u, ", phase, results, needed);
}

Test(jobs, report_progress_and_run_again)
{
    struct random random = random_seeded(1);
    agdmm_job *job =
        job_with((const char *[]){"workers", "2", "scheme", "uncoded", "split", "2x1x1", NULL});
    for (int run = 0; run < 2; run++) {
        struct problem problem = problem_new(&random, test_random_field(&random), 30, 40, 50);
        char log[1024] = "";
        agdmm_matrix *product;
        agdmm_job_watch(job, write_down, log);
        assert_ok(agdmm_job_run(job, problem.a, problem.b, &product));
        cr_assert_str_eq(
            log, "read 0/2, map 0/2, map 1/2, map 2/2, decode 2/2, verify 2/2, write 2/2, ");
        assert_ended(job, "\"state\": \"done\"");
        assert_solves(product, &problem);
        problem_free(&problem);
    }
    agdmm_job_free(job);
}

static void follow_count(void *context, const char *phase, uint32_t results, uint32_t needed)
{
    uint32_t *last = context;

    cr_assert(results >= *last && results <= needed && needed == 16, "%s %u/%u", phase, results,
              needed);
    *last = results;
}

Test(jobs, run_in_rounds_and_count_their_results_together)
{
    struct random random = random_seeded(5);
    struct problem problem = problem_new(&random, test_field(9), 100, 70, 128);
    agdmm_job *job = job_with((const char *[]){"workers", "2", "scheme", "uncoded", "split",
                                               "2x1x1", "round", "64x64x64", "scratch", ".", NULL});
    agdmm_matrix *product;
    uint32_t results = 0;

    agdmm_job_watch(job, follow_count, &results);
    assert_ok(agdmm_job_run(job, problem.a, problem.b, &product));
    cr_assert_eq(results, 16);
    assert_ended(job, "\"finished\": 8");
    assert_solves(product, &problem);
    problem_free(&problem);
    agdmm_job_free(job);
}

Test(jobs, take_their_operands_from_a_manifest)
{
    struct random random = random_seeded(2);
    struct problem problem = problem_new(&random, test_field(49), 30, 40, 50);
    assert_ok(agdmm_matrix_write(problem.a, "A.npy", NULL));
    assert_ok(agdmm_matrix_write(problem.b, "B.npy", NULL));
    FILE *manifest = fopen("job.json", "w");
    fputs("{\"field\": 49, \"a\": \"A.npy\", \"b\": \"B.npy\", \"workers\": 2}", manifest);
    fclose(manifest);

    agdmm_job *job = job_with((const char *[]){NULL});
    agdmm_matrix *product;
    assert_ok(agdmm_job_load(job, "job.json"));
    assert_fails(agdmm_job_run(job, NULL, NULL, NULL), AGDMM_BAD_INPUT, "would be lost");
    assert_ok(agdmm_job_run(job, NULL, NULL, &product));
    assert_solves(product, &problem);

    assert_ok(agdmm_job_set(job, "output", "C.npy"));
    assert_ok(agdmm_job_run(job, NULL, NULL, NULL));
    assert_ok(agdmm_matrix_read(agdmm_matrix_field(problem.a), "C.npy", &product));
    assert_solves(product, &problem);
    agdmm_job_free(job);
    problem_free(&problem);
}

struct canceller {
    agdmm_job *job;
    sem_t mapping;
};

static void announce_map(void *context, const char *phase, uint32_t results, uint32_t needed)
{
    (void)results, (void)needed;
    if (strcmp(phase, "map") == 0)
        sem_post(&((struct canceller *)context)->mapping);
}

static void *cancel_when_mapping(void *context)
{
    struct canceller *canceller = context;
    sem_wait(&canceller->mapping);
    usleep(50000);
    agdmm_job_cancel(canceller->job);
    return NULL;
}

Test(jobs, are_cancelled_from_another_thread)
{
    struct random random = random_seeded(3);
    struct problem problem = problem_new(&random, test_field(3), 8, 8, 8);
    struct canceller canceller = {
        .job = job_with(
            (const char *[]){"workers", "2", "inject", "delay=task:200", "output", "C.npy", NULL})};
    agdmm_matrix *product;
    pthread_t thread;
    sem_init(&canceller.mapping, 0, 0);
    agdmm_job_watch(canceller.job, announce_map, &canceller);
    cr_assert_eq(pthread_create(&thread, NULL, cancel_when_mapping, &canceller), 0);

    cr_assert_eq(agdmm_job_run(canceller.job, problem.a, problem.b, &product), AGDMM_CANCELLED);
    pthread_join(thread, NULL);
    assert_ended(canceller.job, "\"state\": \"killed\"");
    cr_assert(!product && access("C.npy", F_OK) != 0);
    cr_assert_eq(agdmm_job_run(canceller.job, problem.a, problem.b, &product), AGDMM_CANCELLED);
    agdmm_job_free(canceller.job);
    problem_free(&problem);
}

Test(jobs, bad_requests_are_refused)
{
    static const char *const cases[][6] = {
        {"nobody", "workers", "0"},
        {"only one", "shares", "9", "tolerate", "1"},
        {"agdmm_matrix_transpose", "transpose-b", "true"},
        {"absent", "output", "absent/C.npy"},
    };
    struct random random = random_seeded(4);
    struct problem problem = problem_new(&random, test_field(16), 8, 8, 8);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        agdmm_job *job = job_with(cases[i] + 1);
        agdmm_matrix *product;
        assert_fails(agdmm_job_run(job, problem.a, problem.b, &product), AGDMM_BAD_INPUT,
                     cases[i][0]);
        assert_fails(agdmm_job_run(job, problem.a, NULL, &product), AGDMM_BAD_INPUT, "B is NULL");
        assert_fails(agdmm_job_set(job, "wrkers", "2"), AGDMM_BAD_INPUT, "workers");
        cr_assert_null(agdmm_job_summary(job));
        agdmm_job_free(job);
    }
    problem_free(&problem);
}
