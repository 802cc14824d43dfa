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

static void defer_to(struct run *run, struct background *background)
{
    pthread_mutex_lock(&run->journal_lock);
    journal_defer_writes(run->journal, background);
    pthread_mutex_unlock(&run->journal_lock);
}

void run_begin_deferring(struct run *run)
{
    defer_to(run, run->disk);
}

void run_end_deferring(struct run *run)
{
    background_wait(run->disk);
    defer_to(run, NULL);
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

struct job_progress run_progress(struct run *run)
{
    pthread_mutex_lock(&run->journal_lock);
    const struct job_progress progress = job_summary_progress(journal_summary(run->journal));
    pthread_mutex_unlock(&run->journal_lock);
    return progress;
}

bool run_record(struct run *run, struct job_event event)
{
    if (!run_record_quietly(run, event))
        return false;

    if (run->hooks.observe)
        run->hooks.observe(run->hooks.context, &event, run_progress(run));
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

struct grid run_product_grid(const struct run *run)
{
    return (struct grid){run->share_shape.rows, run->share_shape.cols, run->plan.code->split.n};
}

struct piece_cut run_piece_cut(const struct run *run)
{
    const struct piece_shape piece = run->plan.layout.pieces[PART_C];

    return (struct piece_cut){run->share_shape.rows, run->share_shape.cols, piece.rows, piece.cols};
}

uint32_t run_threads(const struct run *run)
{
    return budget_threads(run->budget.memory_bytes, run->processors);
}

struct verify_options run_verify_options(const struct run *run)
{
    return (struct verify_options){
        .work = {.threads = run_threads(run), .cancel = run->hooks.cancel},
        .vector_bytes = budget_vector_bytes(run->budget.memory_bytes)};
}
