/* The part of the fold that follows the exchange between peers. */
#include <math.h>

#include "job/state/summary_records.h"

static agdmm_status add_transfer(struct job_summary *summary, struct worker_record *worker,
                                 const struct job_event *event)
{
    struct exchange_records *exchange = &summary->exchange;
    const struct time_span span = {.start = fmax(summary->time - event->seconds, 0),
                                   .end = summary->time,
                                   .phase = event->kind == EVENT_STRIPE ? PHASE_MAP : PHASE_DECODE,
                                   .item = event->item,
                                   .worker = event->worker};

    if (event->kind == EVENT_STRIPE) {
        worker->stripes++;
        exchange->stripes++;
        exchange->scatter_seconds += span.end - fmax(span.start, exchange->scattered_until);
        exchange->scattered_until = span.end;
        summary->bytes_sent += event->bytes;
    } else {
        worker->windows++;
        exchange->windows++;
        exchange->bytes += event->bytes;
        summary->bytes_received += event->bytes;
    }
    return summary_add_span(&summary->transfers, span);
}

/* A result that was spare may take the place of one that is withdrawn. */
static agdmm_status add_use(struct job_summary *summary, const struct job_event *event)
{
    for (size_t i = summary->rounds.first_task; i < summary->task_count; i++) {
        struct task_record *task = &summary->tasks[i];
        if (task->share != event->share || task->outcome != TASK_SPARE)
            continue;

        struct worker_record *worker = summary_worker(summary, task->worker);
        task->outcome = TASK_USED;
        if (worker && worker->standing == WORKER_BEHIND)
            worker->standing = WORKER_IDLE;
    }
    return event->rank == summary->rank ? AGDMM_OK : summary_set_rank(summary, event->rank);
}

static agdmm_status add_withdrawal(struct job_summary *summary, const struct job_event *event)
{
    for (size_t i = summary->rounds.first_task; i < summary->task_count; i++) {
        struct task_record *task = &summary->tasks[i];
        if (task->share != event->share || !is_in_hand(task))
            continue;

        task->outcome = TASK_LOST;
        task->reason = summary_keep_text(summary->texts, event->text);
        summary->received -= summary->received > 0;
    }
    if (event->rank < summary->rank)
        summary->determined = NOT_YET;
    return summary_set_rank(summary, event->rank);
}

static agdmm_status add_redo(struct job_summary *summary)
{
    for (size_t i = summary->rounds.first_task; i < summary->task_count; i++) {
        if (!is_in_hand(&summary->tasks[i]))
            continue;
        summary->tasks[i].outcome = TASK_LOST;
        summary->tasks[i].reason = "its round was done again";
        summary->received -= summary->received > 0;
    }
    summary->exchange.redone++;
    return summary_forget_results(summary);
}

agdmm_status summary_add_exchange(struct job_summary *summary, const struct job_event *event)
{
    if (event->kind == EVENT_REDO)
        return add_redo(summary);
    if (event->kind == EVENT_USE)
        return add_use(summary, event);
    if (event->kind == EVENT_WITHDRAW)
        return add_withdrawal(summary, event);

    struct worker_record *worker = summary_worker(summary, event->worker);
    if (!worker)
        return AGDMM_NO_MEMORY;
    if (event->kind != EVENT_SERVE)
        return add_transfer(summary, worker, event);
    worker->served = summary_keep_text(summary->texts, event->text ? event->text : "");
    return AGDMM_OK;
}
