#include "job/state/event.h"

#include <math.h>
#include <string.h>

#include "base/sizes.h"
#include "base/text.h"

enum {
    HAS_PHASE = 1 << 0,
    HAS_STATE = 1 << 1,
    HAS_TASK = 1 << 2,
    HAS_WORKER = 1 << 3,
    HAS_SHARE = 1 << 4,
    HAS_RANK = 1 << 5,
    HAS_USEFUL = 1 << 6,
    HAS_BYTES = 1 << 7,
    HAS_SECONDS = 1 << 8,
    HAS_ROUND = 1 << 9,
    HAS_ROUNDS = 1 << 10,
    HAS_ITEM = 1 << 11,
    HAS_ASSIGNMENT = HAS_TASK | HAS_WORKER | HAS_SHARE
};

/* Each kind's name in the log and its members there. Any kind may have a text and a detail. */
static const struct {
    const char *name;
    unsigned members;
} kinds[] = {
    [EVENT_START] = {"start", 0},
    [EVENT_PLAN] = {"plan", 0},
    [EVENT_PHASE] = {"phase", HAS_PHASE},
    [EVENT_NOTE] = {"note", 0},
    [EVENT_JOIN] = {"join", HAS_WORKER},
    [EVENT_LEAVE] = {"leave", HAS_WORKER},
    [EVENT_ENCODE] = {"encode", HAS_SHARE | HAS_SECONDS},
    [EVENT_ASSIGN] = {"assign", HAS_ASSIGNMENT | HAS_BYTES},
    [EVENT_BEGIN] = {"begin", HAS_ASSIGNMENT},
    [EVENT_RESULT] = {"result", HAS_ASSIGNMENT | HAS_BYTES | HAS_SECONDS | HAS_RANK | HAS_USEFUL},
    [EVENT_LATE] = {"late", HAS_ASSIGNMENT | HAS_BYTES | HAS_SECONDS},
    [EVENT_LOST] = {"lost", HAS_ASSIGNMENT},
    [EVENT_CANCEL] = {"cancel", HAS_ASSIGNMENT},
    [EVENT_RESTORE] = {"restore", HAS_SHARE | HAS_RANK},
    [EVENT_DETERMINED] = {"determined", HAS_RANK},
    [EVENT_REJECT] = {"reject", HAS_WORKER | HAS_SHARE | HAS_RANK},
    [EVENT_ROUND] = {"round", HAS_ROUND},
    [EVENT_ROUND_DONE] = {"round-done", HAS_ROUND},
    [EVENT_TILES] = {"tiles", HAS_ROUNDS},
    [EVENT_STALL] = {"stall", HAS_WORKER},
    [EVENT_RECOVER] = {"recover", HAS_WORKER},
    [EVENT_STRIPE] = {"stripe", HAS_WORKER | HAS_ITEM | HAS_BYTES | HAS_SECONDS},
    [EVENT_WINDOW] = {"window", HAS_WORKER | HAS_ITEM | HAS_BYTES | HAS_SECONDS},
    [EVENT_SERVE] = {"serve", HAS_WORKER},
    [EVENT_USE] = {"use", HAS_SHARE | HAS_RANK},
    [EVENT_WITHDRAW] = {"withdraw", HAS_WORKER | HAS_SHARE | HAS_RANK},
    [EVENT_REDO] = {"redo", 0},
    [EVENT_END] = {"end", HAS_STATE},
};

static const char *const state_names[] = {"running", "done", "failed", "killed", "interrupted"};
static const char *const phase_names[] = {"read", "map", "decode", "verify", "write"};

const char *job_state_name(enum job_state state)
{
    return state_names[state];
}

const char *job_phase_name(enum job_phase phase)
{
    return phase_names[phase];
}

agdmm_status job_stopped_on_request(void)
{
    return FAIL(AGDMM_CANCELLED, "the job was stopped on request");
}

agdmm_status job_timed_out(double limit_seconds)
{
    return FAIL(AGDMM_FAILED, "the job timed out after %s; raise --timeout",
                text_seconds(limit_seconds).text);
}

json_t *job_event_to_json(const struct job_event *event)
{
    const unsigned members = kinds[event->kind].members;
    json_t *record = json_from_members((struct json_member[]){
        {"time", json_from_seconds(event->time)},
        {"event", json_string(kinds[event->kind].name)},
        {0},
    });

    if (members & HAS_PHASE)
        record = json_with_member(record, "phase", json_string(phase_names[event->phase]));
    if (members & HAS_STATE)
        record = json_with_member(record, "state", json_string(state_names[event->state]));
    if (members & HAS_ROUND)
        record = json_with_member(record, "round", json_integer((json_int_t)event->round));
    if (members & HAS_ROUNDS)
        record = json_with_member(record, "rounds", json_integer((json_int_t)event->rounds));
    if (members & HAS_TASK)
        record = json_with_member(record, "task", json_integer(event->task));
    if ((members & HAS_WORKER) && event->worker != JOB_NO_WORKER)
        record = json_with_member(record, "worker", json_integer(event->worker));
    if (members & HAS_SHARE)
        record = json_with_member(record, "share", json_integer(event->share));
    if (members & HAS_ITEM)
        record = json_with_member(record, "item", json_integer(event->item));
    if (event->with_peers)
        record = json_with_member(record, "peers", json_true());
    if (members & HAS_RANK)
        record = json_with_member(record, "rank", json_integer(event->rank));
    if (members & HAS_USEFUL)
        record = json_with_member(record, "useful", json_boolean(event->useful));
    if (members & HAS_BYTES)
        record = json_with_member(record, "bytes", json_integer((json_int_t)event->bytes));
    if (members & HAS_SECONDS)
        record = json_with_member(record, "seconds", json_from_seconds(event->seconds));
    if (event->text)
        record = json_with_member(record, "text", json_from_text(event->text));
    if (event->detail)
        record = json_with_member(record, "detail", json_incref(event->detail));
    return record;
}

/* The position of the record's word among the names, or `count`. */
static size_t word_at(const json_t *record, const char *key, const char *const *names, size_t count)
{
    const char *word = json_string_value(json_object_get(record, key));

    for (size_t i = 0; word && i < count; i++)
        if (strcmp(word, names[i]) == 0)
            return i;
    return count;
}

static uint64_t count_at(const json_t *record, const char *key, uint64_t most)
{
    const json_int_t count = json_integer_value(json_object_get(record, key));

    return count < 0 ? 0 : (uint64_t)count < most ? (uint64_t)count : most;
}

static double seconds_at(const json_t *record, const char *key)
{
    return fmin(fmax(json_number_value(json_object_get(record, key)), 0), JSON_LONGEST_SECONDS);
}

bool job_event_from_json(json_t *record, struct job_event *event)
{
    const size_t phase = word_at(record, "phase", phase_names, COUNT_OF(phase_names));
    const size_t state = word_at(record, "state", state_names, COUNT_OF(state_names));
    json_t *detail = json_object_get(record, "detail");
    size_t kind = 0;

    while (kind < COUNT_OF(kinds) && word_at(record, "event", &kinds[kind].name, 1) != 0)
        kind++;
    if (kind == COUNT_OF(kinds) || (kind == EVENT_PHASE && phase == COUNT_OF(phase_names)) ||
        (kind == EVENT_END && (state == COUNT_OF(state_names) || state == JOB_RUNNING)))
        return false;

    *event = (struct job_event){
        .kind = (enum job_event_kind)kind,
        .time = seconds_at(record, "time"),
        .phase = kind == EVENT_PHASE ? (enum job_phase)phase : PHASE_READ,
        .state = kind == EVENT_END ? (enum job_state)state : JOB_RUNNING,
        .task = (uint32_t)count_at(record, "task", UINT32_MAX),
        .worker = json_object_get(record, "worker")
                      ? (uint32_t)count_at(record, "worker", UINT32_MAX)
                      : JOB_NO_WORKER,
        .share = (uint32_t)count_at(record, "share", UINT32_MAX),
        .item = (uint32_t)count_at(record, "item", UINT32_MAX),
        .with_peers = json_is_true(json_object_get(record, "peers")),
        .rank = (uint32_t)count_at(record, "rank", UINT32_MAX),
        .useful = json_is_true(json_object_get(record, "useful")),
        .round = count_at(record, "round", INT64_MAX),
        .rounds = count_at(record, "rounds", INT64_MAX),
        .bytes = count_at(record, "bytes", INT64_MAX),
        .seconds = seconds_at(record, "seconds"),
        .text = json_string_value(json_object_get(record, "text")),
        .detail = json_is_object(detail) ? detail : NULL,
    };
    return true;
}
