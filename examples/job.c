/*
 * Runs a coded job on worker processes, shows its progress, and cancels it on Ctrl-C. Arguments
 * are further settings, as names and values.
 *
 *     cc job.c $(pkg-config --cflags --libs agdmm) && ./a.out inject stall=0
 */
#include <agdmm.h>
#include <signal.h>
#include <stdio.h>

static agdmm_job *job;

static void cancel(int signal_number)
{
    (void)signal_number;
    agdmm_job_cancel(job); /* NOLINT(bugprone-signal-handler): it only sets an atomic flag */
}

static void show(void *stream, const char *phase, uint32_t results, uint32_t needed)
{
    fprintf((FILE *)stream, "%s: %u of %u results\n", phase, results, needed);
}

int main(int argc, char **argv)
{
    agdmm_field *field = NULL;
    agdmm_matrix *a = NULL, *b = NULL, *product = NULL;

    bool failed = agdmm_field_new(16, NULL, &field) ||
                  agdmm_matrix_random(field, 1000, 800, 1, &a) ||
                  agdmm_matrix_random(field, 800, 1200, 2, &b) || agdmm_job_new(&job) ||
                  agdmm_job_set(job, "workers", "4") || agdmm_job_set(job, "split", "2x1x2");
    for (int i = 1; i < argc && !failed; i += 2)
        failed = agdmm_job_set(job, argv[i], argv[i + 1]);

    if (!failed) {
        agdmm_job_watch(job, show, stderr);
        signal(SIGINT, cancel);
        failed = agdmm_job_run(job, a, b, &product);
        signal(SIGINT, SIG_DFL);
    }
    if (failed)
        fprintf(stderr, "%s\n", agdmm_error_message());
    else
        puts(agdmm_job_summary(job));

    agdmm_job_free(job);
    agdmm_matrix_free(product);
    agdmm_matrix_free(b);
    agdmm_matrix_free(a);
    agdmm_field_free(field);
    return failed;
}
