/* Turns what the workers do into reports for the scheduler. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "tracker/map/state.h"

agdmm_status map_report(struct map *map, struct scheduler_report what)
{
    return scheduler_report(map->scheduler, map->clock.seconds, what);
}

agdmm_status map_report_with_verdict(struct map *map, enum report_kind kind,
                                     const struct hub_event *event,
                                     struct scheduler_action *verdict)
{
    TRY(map_report(map, (struct scheduler_report){
                            .kind = kind, .worker = event->worker, .task = event->task}));
    if (!scheduler_next(map->scheduler, map->clock.seconds, verdict))
        return FAIL(AGDMM_FAILED, "the scheduler gave no verdict on task %" PRIu32, event->task);
    return AGDMM_OK;
}

agdmm_status map_add_worker(struct map *map, uint32_t worker, bool local)
{
    struct map_worker *workers =
        memory_grow(map->workers, &map->worker_capacity, (size_t)worker + 1, sizeof *workers);

    if (!workers)
        return AGDMM_NO_MEMORY;
    map->workers = workers;
    map->present += workers[worker].presence == WORKER_ABSENT;
    workers[worker].presence = local ? WORKER_LOCAL : WORKER_REMOTE;
    return AGDMM_OK;
}

agdmm_status map_remove_worker(struct map *map, uint32_t worker, const char *reason, bool ban)
{
    run_record(map->run, (struct job_event){.kind = EVENT_LEAVE, .worker = worker, .text = reason});
    hub_dismiss(map->hub, worker, reason, ban);
    if (worker < map->worker_capacity && map->workers[worker].presence != WORKER_ABSENT) {
        map->workers[worker].presence = WORKER_ABSENT;
        map->present--;
    }
    return map_report(map, (struct scheduler_report){.kind = REPORT_LEFT, .worker = worker});
}

agdmm_status map_lose_worker(struct map *map, uint32_t worker, const char *reason)
{
    snprintf(map->trouble, sizeof map->trouble, "worker %" PRIu32 ": %s", worker, reason);
    return map_remove_worker(map, worker, reason, false);
}

bool map_kill_if_local(struct map *map, uint32_t worker, struct phrase *ending)
{
    return map->processes && processes_kill(map->processes, worker, ending);
}

static agdmm_status on_joined(struct map *map, const struct hub_event *event)
{
    json_t *detail = json_from_members((struct json_member[]){
        {"local", json_boolean(event->local)},
        {"pid", json_integer(event->pid)},
        {"kernel", json_from_text(event->kernel)},
        {"threads", json_integer(event->threads)},
        {0},
    });

    run_record(map->run, (struct job_event){.kind = EVENT_JOIN,
                                            .worker = event->worker,
                                            .text = event->text,
                                            .detail = detail});
    json_decref(detail);
    TRY(map_add_worker(map, event->worker, event->local));
    map->workers[event->worker].version = event->version;
    exchange_welcome(map, event);
    return map_report(map,
                      (struct scheduler_report){.kind = REPORT_JOINED,
                                                .worker = event->worker,
                                                .room = {event->stripe_room, event->result_room},
                                                .local = event->local});
}

/* How a process ended says more than that its connection did. */
static agdmm_status on_left(struct map *map, const struct hub_event *event)
{
    struct phrase ending;
    const bool by_ending = map_kill_if_local(map, event->worker, &ending) &&
                           strcmp(event->text, HUB_CONNECTION_ENDED) == 0;

    return map_lose_worker(map, event->worker, by_ending ? ending.text : event->text);
}

static agdmm_status report_task(struct map *map, enum report_kind kind,
                                const struct hub_event *event)
{
    return map_report(
        map, (struct scheduler_report){.kind = kind, .worker = event->worker, .task = event->task});
}

static agdmm_status report_giving_up(struct map *map, const struct hub_event *event,
                                     const char *reason)
{
    return map_report(map, (struct scheduler_report){.kind = REPORT_GAVE_UP,
                                                     .worker = event->worker,
                                                     .task = event->task,
                                                     .reason = reason});
}

static agdmm_status on_result(struct map *map, struct hub_event *event)
{
    if (event->role > ROLE_GATHER)
        return exchange_take(map, event);
    if (number_list_has(&map->run->spec->injections.drop, event->share))
        return report_giving_up(map, event, "dropped by --inject");
    return map_take_result(map, event);
}

static agdmm_status on_waiting(struct map *map, const struct hub_event *event)
{
    for (size_t i = 0; i < event->complaint_count; i++) {
        const struct wire_complaint complaint = event->complaints[i];

        TRY(map_report(map, (struct scheduler_report){.kind = REPORT_WAITS,
                                                      .worker = event->worker,
                                                      .source = complaint.worker,
                                                      .for_result = complaint.for_result,
                                                      .unreachable = complaint.unreachable}));
    }
    return AGDMM_OK;
}

static agdmm_status translate(struct map *map, struct hub_event *event)
{
    switch (event->kind) {
    case HUB_NOTHING:
        break;
    case HUB_JOINED:
        return on_joined(map, event);
    case HUB_ALIVE:
        return report_task(map, REPORT_ALIVE, event);
    case HUB_PROGRESS:
        return report_task(map, REPORT_PROGRESS, event);
    case HUB_BEGAN:
        if (event->role <= ROLE_GATHER)
            run_record(map->run, (struct job_event){.kind = EVENT_BEGIN,
                                                    .task = event->task,
                                                    .worker = event->worker,
                                                    .share = event->share});
        return report_task(map, REPORT_BEGAN, event);
    case HUB_RESULT:
        return on_result(map, event);
    case HUB_WAITING:
        return on_waiting(map, event);
    case HUB_GAVE_UP:
        return report_giving_up(map, event, event->text);
    case HUB_LEFT:
        return on_left(map, event);
    case HUB_REFUSED:
        run_note(map->run, "%s", event->text);
        break;
    }
    return AGDMM_OK;
}

agdmm_status map_handle(struct map *map, struct hub_event *event)
{
    agdmm_status status = translate(map, event);

    if (status == AGDMM_OK)
        status = map_act(map);
    store_close(&event->result);
    return status;
}
