/* A summary as the JSON that submit, status and list print. */
#include <math.h>
#include <time.h>

#include "job/state/summary.h"

static json_t *detail_or_null(const struct job_summary *summary, const char *key)
{
    json_t *value = job_summary_detail(summary, key);

    return value ? json_incref(value) : json_null();
}

static json_t *timestamp(double calendar_seconds)
{
    const time_t whole = (time_t)calendar_seconds;
    char text[32] = "";
    struct tm parts;

    if (gmtime_r(&whole, &parts))
        strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", &parts);
    return json_string(text);
}

static json_t *numbers_of(const struct job_summary *summary, enum worker_standing standing)
{
    json_t *list = json_array();

    for (size_t i = 0; i < summary->worker_count; i++)
        if (summary->workers[i].standing == standing)
            list = json_list_add(list, json_integer(summary->workers[i].number));
    return list;
}

static json_t *numbers_passing(const struct job_summary *summary, worker_test *test)
{
    json_t *list = json_array();

    for (size_t i = 0; i < summary->worker_count; i++)
        if (test(&summary->workers[i]))
            list = json_list_add(list, json_integer(summary->workers[i].number));
    return list;
}

static json_t *worker_json(const struct worker_record *worker)
{
    return json_from_members((struct json_member[]){
        {"worker", json_integer(worker->number)},
        {"host", json_from_text(worker->host)},
        {"local", json_boolean(worker->local)},
        {"kernel", json_from_text(worker->kernel)},
        {"results", json_integer(worker->results)},
        {"stripes", json_integer(worker->stripes)},
        {"windows", json_integer(worker->windows)},
        {"served", json_from_text(worker->served)},
        {"left", json_from_text(worker->reason)},
        {0},
    });
}

static json_t *all_workers_json(const struct job_summary *summary)
{
    json_t *list = json_array();

    for (size_t i = 0; i < summary->worker_count; i++)
        list = json_list_add(list, worker_json(&summary->workers[i]));
    return list;
}

static json_t *workers_json(const struct job_summary *summary)
{
    const bool running = summary->state == JOB_RUNNING;

    return json_from_members((struct json_member[]){
        {"planned", detail_or_null(summary, "workers")},
        {"waiting_for", running ? numbers_of(summary, WORKER_BUSY) : json_array()},
        {"unfinished", running ? json_array() : numbers_of(summary, WORKER_BUSY)},
        {"idle", numbers_of(summary, WORKER_IDLE)},
        {"left_behind", numbers_of(summary, WORKER_BEHIND)},
        {"lost", numbers_of(summary, WORKER_LOST)},
        {"wrong", numbers_of(summary, WORKER_WRONG)},
        {"stalled", numbers_passing(summary, worker_is_stalled)},
        {"not_needed", numbers_passing(summary, worker_was_not_needed)},
        {"served", numbers_passing(summary, worker_is_served)},
        {"members", all_workers_json(summary)},
        {0},
    });
}

static json_t *results_json(const struct job_summary *summary)
{
    return json_from_members((struct json_member[]){
        {"received", json_integer(summary->received)},
        {"rejected", json_integer(summary->rejected)},
        {"restored", json_integer(summary->restored)},
        {"needed", detail_or_null(summary, "needed")},
        {"rank", json_integer(summary->rank)},
        {"issued", json_integer(job_summary_issued(summary))},
        {"late", json_integer(job_summary_tasks(summary, TASK_LATE))},
        {"lost", json_integer(job_summary_tasks(summary, TASK_LOST))},
        {0},
    });
}

static json_t *rounds_json(const struct job_summary *summary)
{
    const struct job_progress progress = job_summary_progress(summary);
    json_t *shape = json_object_get(job_summary_detail(summary, "rounds"), "shape");
    const bool is_estimated = summary->state == JOB_RUNNING && progress.expected_end > 0;

    return json_from_members((struct json_member[]){
        {"count", json_integer((json_int_t)progress.rounds)},
        {"shape", shape ? json_incref(shape) : detail_or_null(summary, "shape")},
        {"finished", json_integer((json_int_t)progress.rounds_finished)},
        {"restored", json_integer((json_int_t)summary->rounds.restored)},
        {"seconds_left", is_estimated
                             ? json_from_seconds(fmax(progress.expected_end - progress.seconds, 0))
                             : json_null()},
        {0},
    });
}

static json_t *stages_json(const struct job_summary *summary)
{
    const struct job_progress progress = job_summary_progress(summary);

    if (progress.stripes == 0)
        return json_null();
    return json_from_members((struct json_member[]){
        {"stripes", json_integer(progress.stripes)},
        {"stripes_sent", json_integer((json_int_t)summary->exchange.stripes)},
        {"windows", json_integer(progress.windows)},
        {"windows_received", json_integer((json_int_t)summary->exchange.windows)},
        {"rounds_redone", json_integer(summary->exchange.redone)},
        {0},
    });
}

static json_t *bytes_json(const struct job_summary *summary)
{
    return json_from_members((struct json_member[]){
        {"sent", json_integer((json_int_t)summary->bytes_sent)},
        {"received", json_integer((json_int_t)summary->bytes_received)},
        {"between_workers", json_integer((json_int_t)summary->exchange.bytes)},
        {0},
    });
}

static json_t *phase_json(const struct job_summary *summary, enum job_phase phase)
{
    return json_from_seconds(job_summary_phase_seconds(summary, phase));
}

static json_t *seconds_json(const struct job_summary *summary)
{
    return json_from_members((struct json_member[]){
        {"read", phase_json(summary, PHASE_READ)},
        {"encode", json_from_seconds(job_summary_encode_seconds(summary))},
        {"scatter", json_from_seconds(summary->exchange.scatter_seconds)},
        {"map", phase_json(summary, PHASE_MAP)},
        {"decode", phase_json(summary, PHASE_DECODE)},
        {"verify", phase_json(summary, PHASE_VERIFY)},
        {"write", phase_json(summary, PHASE_WRITE)},
        {"total", json_from_seconds(job_summary_seconds(summary))},
        {0},
    });
}

json_t *job_summary_json(const struct job_summary *summary)
{
    json_int_t runs = 1;

    for (const struct job_summary *run = summary->earlier; run; run = run->earlier)
        runs++;
    return json_from_members((struct json_member[]){
        {"id", detail_or_null(summary, "id")},
        {"name", detail_or_null(summary, "name")},
        {"state", json_string(job_state_name(summary->state))},
        {"phase", json_string(job_phase_name(summary->phase))},
        {"verified", json_boolean(summary->state == JOB_DONE)},
        {"error", json_from_text(summary->error)},
        {"field", detail_or_null(summary, "field")},
        {"modulus", detail_or_null(summary, "modulus")},
        {"shape", detail_or_null(summary, "shape")},
        {"kernel", detail_or_null(summary, "kernel")},
        {"code", detail_or_null(summary, "code")},
        {"exchange", json_string(job_summary_has_peers(summary) ? "peers" : "tracker")},
        {"peers", stages_json(summary)},
        {"rounds", rounds_json(summary)},
        {"results", results_json(summary)},
        {"seconds", seconds_json(summary)},
        {"bytes", bytes_json(summary)},
        {"workers", workers_json(summary)},
        {"output", detail_or_null(summary, "output")},
        {"notes", json_copy(summary->notes)},
        {"submitted", timestamp(job_summary_submitted(summary))},
        {"runs", json_integer(runs)},
        {"host", detail_or_null(summary, "host")},
        {"pid", detail_or_null(summary, "pid")},
        {"directory", json_from_text(summary->directory)},
        {0},
    });
}
