#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "job/state/summary_records.h"

enum {
    MOST_RECORDS = 4096 /* of earlier rounds */
};

agdmm_status job_summary_new(const char *directory, struct job_summary **summary)
{
    struct job_summary *fresh = memory_array(1, sizeof *fresh);

    *summary = NULL;
    if (!fresh)
        return AGDMM_NO_MEMORY;
    fresh->directory = directory ? memory_string(directory) : NULL;
    fresh->notes = json_array();
    fresh->texts = json_array();
    fresh->determined = NOT_YET;
    if ((directory && !fresh->directory) || !fresh->notes || !fresh->texts) {
        job_summary_free(fresh);
        return FAIL(AGDMM_NO_MEMORY, "out of memory for the job's summary");
    }
    *summary = fresh;
    return AGDMM_OK;
}

void job_summary_free(struct job_summary *summary)
{
    while (summary) {
        struct job_summary *earlier = summary->earlier;

        free(summary->directory);
        json_decref(summary->start);
        json_decref(summary->plan);
        json_decref(summary->notes);
        json_decref(summary->texts);
        free(summary->tasks);
        free(summary->workers);
        free(summary->steps);
        free(summary->phases.spans);
        free(summary->encodings.spans);
        free(summary->transfers.spans);
        free(summary);
        summary = earlier;
    }
}

const char *summary_keep_text(json_t *list, const char *text)
{
    if (!text || json_array_append_new(list, json_from_text(text)) != 0)
        return NULL;
    return json_string_value(json_array_get(list, json_array_size(list) - 1));
}

agdmm_status summary_add_span(struct span_list *list, struct time_span span)
{
    struct time_span *spans =
        memory_grow(list->spans, &list->capacity, list->count + 1, sizeof span);

    if (!spans)
        return AGDMM_NO_MEMORY;
    list->spans = spans;
    spans[list->count++] = span;
    return AGDMM_OK;
}

static void end_phase(struct job_summary *summary)
{
    struct span_list *phases = &summary->phases;

    if (phases->count > 0 && phases->spans[phases->count - 1].end < 0)
        phases->spans[phases->count - 1].end = summary->time;
}

static agdmm_status begin_phase(struct job_summary *summary, enum job_phase phase)
{
    end_phase(summary);
    summary->phase = phase;
    return summary_add_span(
        &summary->phases,
        (struct time_span){.start = summary->time, .end = NOT_YET, .phase = phase});
}

agdmm_status summary_set_rank(struct job_summary *summary, uint32_t rank)
{
    summary->rank = rank;

    struct rank_step *steps = memory_grow(summary->steps, &summary->step_capacity,
                                          summary->step_count + 1, sizeof *steps);
    if (!steps)
        return AGDMM_NO_MEMORY;
    summary->steps = steps;
    steps[summary->step_count++] = (struct rank_step){summary->time, rank};
    return AGDMM_OK;
}

size_t job_summary_worker_index(const struct job_summary *summary, uint32_t number)
{
    size_t low = 0;

    for (size_t high = summary->worker_count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (summary->workers[middle].number < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct worker_record *summary_worker(struct job_summary *summary, uint32_t number)
{
    const size_t index = job_summary_worker_index(summary, number);
    if (index < summary->worker_count && summary->workers[index].number == number)
        return &summary->workers[index];

    struct worker_record *workers = memory_grow(summary->workers, &summary->worker_capacity,
                                                summary->worker_count + 1, sizeof *workers);
    if (!workers)
        return NULL;
    summary->workers = workers;
    memmove(workers + index + 1, workers + index,
            (summary->worker_count++ - index) * sizeof *workers);
    workers[index] = (struct worker_record){.number = number, .joined = NOT_YET, .left = NOT_YET};
    return &workers[index];
}

static struct worker_record *worker_of(struct job_summary *summary, const struct task_record *task)
{
    return &summary->workers[job_summary_worker_index(summary, task->worker)];
}

static void change_standing(struct worker_record *worker, enum worker_standing from,
                            enum worker_standing to)
{
    if (worker->standing == from)
        worker->standing = to;
}

static agdmm_status start_run(struct job_summary *summary, json_t *detail)
{
    if (summary->start) {
        struct job_summary *other;
        TRY(job_summary_new(summary->directory, &other));

        /* The caller's pointer stays the latest run, so the two swap contents. */
        const struct job_summary fresh = *other;
        *other = *summary;
        *summary = fresh;
        summary->earlier = other;
        if (other->state == JOB_RUNNING)
            other->state = JOB_INTERRUPTED;
    }
    summary->start = json_incref(detail);
    return AGDMM_OK;
}

static agdmm_status add_join(struct job_summary *summary, const struct job_event *event)
{
    struct worker_record *worker = summary_worker(summary, event->worker);

    if (!worker)
        return AGDMM_NO_MEMORY;
    worker->joined = summary->time;
    worker->left = NOT_YET;
    worker->local = json_is_true(json_object_get(event->detail, "local"));
    worker->host = summary_keep_text(summary->texts, event->text);
    worker->kernel = summary_keep_text(summary->texts,
                                       json_string_value(json_object_get(event->detail, "kernel")));
    change_standing(worker, WORKER_LOST, WORKER_IDLE);
    return AGDMM_OK;
}

static agdmm_status add_leave(struct job_summary *summary, const struct job_event *event)
{
    struct worker_record *worker = summary_worker(summary, event->worker);

    if (!worker)
        return AGDMM_NO_MEMORY;
    worker->left = summary->time;
    worker->reason = summary_keep_text(summary->texts, event->text);
    if ((summary->determined < 0 || summary->phase == PHASE_DECODE) &&
        summary->state == JOB_RUNNING && worker->standing != WORKER_WRONG)
        worker->standing = WORKER_LOST;
    return AGDMM_OK;
}

static agdmm_status add_assignment(struct job_summary *summary, const struct job_event *event)
{
    struct worker_record *worker = summary_worker(summary, event->worker);
    struct task_record *tasks = worker ? memory_grow(summary->tasks, &summary->task_capacity,
                                                     summary->task_count + 1, sizeof *tasks)
                                       : NULL;

    if (!tasks)
        return AGDMM_NO_MEMORY;
    summary->tasks = tasks;
    tasks[summary->task_count++] = (struct task_record){
        .number = event->task,
        .share = event->share,
        .worker = event->worker,
        .assigned = summary->time,
        .began = NOT_YET,
        .ended = NOT_YET,
    };
    *(event->with_peers ? &summary->exchange.bytes : &summary->bytes_sent) += event->bytes;
    worker->open_tasks++;
    change_standing(worker, WORKER_IDLE, WORKER_BUSY);
    change_standing(worker, WORKER_BEHIND, WORKER_BUSY);
    return AGDMM_OK;
}

static bool is_answered(const struct task_record *task)
{
    return is_in_hand(task) || task->outcome == TASK_LATE || task->outcome == TASK_REJECTED;
}

/*
 * A task that was given up for lost may still be answered, so it can be settled twice, and its
 * worker still owes the answer.
 */
static void settle(struct job_summary *summary, struct task_record *task, enum task_outcome outcome)
{
    struct worker_record *worker = worker_of(summary, task);

    worker->open_tasks -= task->outcome == TASK_OPEN;
    task->outcome = outcome;
    task->ended = summary->time;
    if (is_answered(task))
        worker->well_until = summary->time;
    if (worker->open_tasks > 0)
        return;

    if (outcome == TASK_CANCELLED)
        change_standing(worker, WORKER_BUSY, WORKER_BEHIND);
    if (is_answered(task))
        change_standing(worker, WORKER_BUSY, WORKER_IDLE);
    if (is_answered(task) && summary->determined < 0)
        change_standing(worker, WORKER_BEHIND, WORKER_IDLE);
}

/* A busy tracker hears late that a task has begun; the worker's own clock knows better. */
static void backdate(struct task_record *task, double work_seconds)
{
    if (task->began >= 0)
        task->began = fmax(task->assigned, fmin(task->began, task->ended - work_seconds));
}

/* What becomes of a task after its assignment. */
static void follow_task(struct job_summary *summary, const struct job_event *event)
{
    struct task_record *task = NULL;

    for (size_t i = summary->task_count; !task && i-- > 0;)
        if (summary->tasks[i].number == event->task)
            task = &summary->tasks[i];
    if (!task || is_answered(task))
        return;

    if (event->kind == EVENT_BEGIN) {
        task->began = summary->time;
    } else if (event->kind == EVENT_RESULT) {
        settle(summary, task, event->useful ? TASK_USED : TASK_SPARE);
        backdate(task, event->seconds);
        worker_of(summary, task)->results++;
    } else if (event->kind == EVENT_LATE) {
        settle(summary, task, TASK_LATE);
        backdate(task, event->seconds);
    } else if (task->outcome == TASK_OPEN) {
        settle(summary, task, event->kind == EVENT_LOST ? TASK_LOST : TASK_CANCELLED);
        task->reason = summary_keep_text(summary->texts, event->text);
    }
}

static void leave_behind(struct job_summary *summary)
{
    summary->determined = summary->time;
    for (size_t i = 0; i < summary->worker_count; i++)
        change_standing(&summary->workers[i], WORKER_BUSY, WORKER_BEHIND);
    for (size_t i = 0; i < summary->task_count; i++)
        if (summary->tasks[i].outcome == TASK_OPEN)
            settle(summary, &summary->tasks[i], TASK_BEHIND);
}

static agdmm_status add_rejection(struct job_summary *summary, const struct job_event *event)
{
    summary->rejected++;
    summary->received -= summary->received > 0;
    summary->determined = NOT_YET;

    if (event->worker == JOB_NO_WORKER) {
        summary->restored -= summary->restored > 0;
        return summary_set_rank(summary, event->rank);
    }

    struct worker_record *worker = summary_worker(summary, event->worker);
    if (!worker)
        return AGDMM_NO_MEMORY;
    worker->standing = WORKER_WRONG;
    for (size_t i = summary->rounds.first_task; i < summary->task_count; i++)
        if (summary->tasks[i].share == event->share && is_in_hand(&summary->tasks[i]))
            summary->tasks[i].outcome = TASK_REJECTED;
    return summary_set_rank(summary, event->rank);
}

static void fold_records(struct job_summary *summary)
{
    struct round_records *rounds = &summary->rounds;

    for (enum task_outcome outcome = 0; outcome < TASK_OUTCOME_COUNT; outcome++)
        rounds->folded_tasks[outcome] = job_summary_tasks(summary, outcome);
    for (enum job_phase phase = PHASE_READ; phase <= PHASE_WRITE; phase++)
        rounds->folded_seconds[phase] = job_summary_phase_seconds(summary, phase);
    rounds->folded_encode_seconds = job_summary_encode_seconds(summary);
    rounds->folded_until = summary->time;
    summary->task_count = summary->step_count = 0;
    summary->phases.count = summary->encodings.count = summary->transfers.count = 0;
}

agdmm_status summary_forget_results(struct job_summary *summary)
{
    summary->rounds.first_task = summary->task_count;
    summary->rounds.received_before = summary->received;
    summary->exchange.stripes_before = summary->exchange.stripes;
    summary->exchange.windows_before = summary->exchange.windows;
    summary->determined = NOT_YET;
    return summary_set_rank(summary, 0);
}

static agdmm_status begin_round(struct job_summary *summary)
{
    struct round_records *rounds = &summary->rounds;

    end_phase(summary);
    if (summary->task_count + summary->phases.count + summary->transfers.count > MOST_RECORDS)
        fold_records(summary);
    if (rounds->done == 0)
        rounds->first_began = summary->time;
    return summary_forget_results(summary);
}

/* A new plan dismisses every worker, and numbers workers and tasks from 0 again. */
static void take_plan(struct job_summary *summary, json_t *detail)
{
    if (summary->plan) {
        summary->task_count = summary->worker_count = summary->transfers.count = 0;
        summary->rounds.first_task = 0;
    }
    json_decref(summary->plan);
    summary->plan = json_incref(detail);
}

static agdmm_status set_stalled(struct job_summary *summary, uint32_t number, bool stalled)
{
    struct worker_record *worker = summary_worker(summary, number);

    if (!worker)
        return AGDMM_NO_MEMORY;
    worker->stalled = stalled;
    if (!stalled)
        worker->well_until = summary->time;
    return AGDMM_OK;
}

agdmm_status job_summary_add(struct job_summary *summary, const struct job_event *event)
{
    if (event->kind == EVENT_START)
        return start_run(summary, event->detail);
    summary->time = fmax(summary->time, event->time);

    switch (event->kind) {
    case EVENT_PLAN:
        take_plan(summary, event->detail);
        return AGDMM_OK;
    case EVENT_PHASE:
        return begin_phase(summary, event->phase);
    case EVENT_NOTE:
        summary_keep_text(summary->notes, event->text);
        return AGDMM_OK;
    case EVENT_JOIN:
        return add_join(summary, event);
    case EVENT_LEAVE:
        return add_leave(summary, event);
    case EVENT_ENCODE:
        return summary_add_span(&summary->encodings,
                                (struct time_span){.start = fmax(summary->time - event->seconds, 0),
                                                   .end = summary->time,
                                                   .phase = PHASE_MAP,
                                                   .item = event->share});
    case EVENT_ASSIGN:
        return add_assignment(summary, event);
    case EVENT_RESULT:
        follow_task(summary, event);
        summary->bytes_received += event->with_peers ? 0 : event->bytes;
        summary->received++;
        return summary_set_rank(summary, event->rank);
    case EVENT_LATE:
        follow_task(summary, event);
        summary->bytes_received += event->with_peers ? 0 : event->bytes;
        return AGDMM_OK;
    case EVENT_RESTORE:
        summary->restored++;
        summary->received++;
        return summary_set_rank(summary, event->rank);
    case EVENT_DETERMINED:
        leave_behind(summary);
        return AGDMM_OK;
    case EVENT_REJECT:
        return add_rejection(summary, event);
    case EVENT_ROUND:
        return begin_round(summary);
    case EVENT_ROUND_DONE:
        summary->rounds.done++;
        summary->rounds.last_ended = summary->time;
        return AGDMM_OK;
    case EVENT_TILES:
        summary->rounds.restored = event->rounds;
        return AGDMM_OK;
    case EVENT_STALL:
    case EVENT_RECOVER:
        return set_stalled(summary, event->worker, event->kind == EVENT_STALL);
    case EVENT_STRIPE:
    case EVENT_WINDOW:
    case EVENT_SERVE:
    case EVENT_USE:
    case EVENT_WITHDRAW:
    case EVENT_REDO:
        return summary_add_exchange(summary, event);
    case EVENT_END:
        end_phase(summary);
        summary->state = event->state;
        summary->error =
            event->text && *event->text ? summary_keep_text(summary->texts, event->text) : NULL;
        return AGDMM_OK;
    default:
        follow_task(summary, event);
        return AGDMM_OK;
    }
}
