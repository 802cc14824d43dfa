#include "tracker/run.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/clock.h"

void run_open(struct run *run, struct journal *journal)
{
    pthread_mutex_lock(&run->journal_lock);
    run->journal = journal;
    run->running = true;
    pthread_mutex_unlock(&run->journal_lock);
}

bool run_record_quietly(struct run *run, struct job_event event)
{
    pthread_mutex_lock(&run->journal_lock);
    const bool was_running = run->running;
    if (was_running) {
        journal_record(run->journal, event);
        run->running = event.kind != EVENT_END;
    }
    pthread_mutex_unlock(&run->journal_lock);
    return was_running;
}

bool run_record(struct run *run, struct job_event event)
{
    if (!run_record_quietly(run, event))
        return false;

    if (run->hooks.observe) {
        pthread_mutex_lock(&run->journal_lock);
        const struct job_progress progress = job_summary_progress(journal_summary(run->journal));
        pthread_mutex_unlock(&run->journal_lock);
        run->hooks.observe(run->hooks.context, &event, progress);
    }
    return true;
}

void run_note(struct run *run, const char *format, ...)
{
    char text[ERROR_MESSAGE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    run_record(run, (struct job_event){.kind = EVENT_NOTE, .text = text});
}

agdmm_status run_check(const struct run *run)
{
    const double limit = run->spec->timeout_seconds;

    if (run->hooks.cancel && atomic_load(run->hooks.cancel))
        return job_stopped_on_request();
    if (limit > 0 && clock_seconds() - run->began > limit)
        return job_timed_out(limit);
    return AGDMM_OK;
}

agdmm_status run_begin_phase(struct run *run, enum job_phase phase)
{
    TRY(run_check(run));
    run_record(run, (struct job_event){.kind = EVENT_PHASE, .phase = phase});
    return AGDMM_OK;
}

agdmm_status run_encode(void *context, uint32_t share, enum side side, size_t row, size_t col,
                        struct matrix *window)
{
    const struct run *run = context;

    return code_encode(run->plan.code, share, side, &run->operands[side], row, col, window);
}
