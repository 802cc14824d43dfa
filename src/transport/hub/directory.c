/* Tells the workers that gather who holds which stripe, several stripes to a message. */
#include "transport/hub/state.h"

#include <math.h>

#include "base/memory.h"
#include "base/sizes.h"

enum {
    SOURCES_IN_A_MESSAGE = WIRE_MAX_CHUNK / WIRE_SOURCE_BYTES
};

/* The pause between two updates keeps their messages to a small part of the tracker's time. */
static const double LEAST_PAUSE_SECONDS = 0.01;
static const double PAUSE_SECONDS_PER_WORKER = 1e-4;

void directory_welcome(struct hub *hub, struct hub_worker *worker)
{
    worker->holders_told = 0;
    if (worker->state == ROSTER_JOINED && worker->address.port != 0)
        roster_send(hub, worker,
                    &(struct message){.type = MESSAGE_ROUND,
                                      .round = hub->directory.round,
                                      .number = worker->number});
}

void hub_next_round(struct hub *hub)
{
    hub->directory.round++;
    hub->directory.count = hub->directory.told = 0;
    for (size_t i = 0; i < hub->worker_count; i++)
        directory_welcome(hub, hub->workers[i]);
}

struct source hub_source(const struct hub *hub, uint32_t number, uint32_t item)
{
    const struct hub_worker *worker = roster_by_number(hub, number);
    struct source source = {.item = item, .worker = number};

    if (worker)
        source.address = worker->address;
    return source;
}

agdmm_status hub_announce(struct hub *hub, uint32_t number, uint32_t stripe)
{
    struct directory *directory = &hub->directory;
    const struct source source = hub_source(hub, number, stripe);
    uint8_t *sources = memory_grow(directory->sources, &directory->capacity, directory->count + 1,
                                   WIRE_SOURCE_BYTES);

    if (!sources)
        return AGDMM_NO_MEMORY;
    directory->sources = sources;
    wire_put_source(sources, directory->count++, &source);
    return AGDMM_OK;
}

void directory_tell(struct hub *hub, struct hub_worker *worker)
{
    const struct directory *directory = &hub->directory;

    while (worker->state == ROSTER_JOINED && worker->holders_told < directory->count) {
        const size_t count =
            size_min(directory->count - worker->holders_told, SOURCES_IN_A_MESSAGE);
        struct message holders = {
            .type = MESSAGE_HOLDERS,
            .entries = directory->sources + worker->holders_told * WIRE_SOURCE_BYTES,
            .entry_bytes = count * WIRE_SOURCE_BYTES,
        };

        worker->holders_told += count;
        roster_send(hub, worker, &holders);
    }
}

static bool gathers(const struct hub_worker *worker)
{
    for (size_t i = 0; i < worker->task_count; i++)
        if (worker->tasks[i].order.role == ROLE_GATHER && !worker->tasks[i].cancelled)
            return true;
    return false;
}

double directory_seconds_to_update(const struct hub *hub)
{
    const struct directory *directory = &hub->directory;
    const double pause =
        fmax(PAUSE_SECONDS_PER_WORKER * (double)hub->worker_count, LEAST_PAUSE_SECONDS);

    return directory->told < directory->count ? directory->told_at + pause - hub->clock.seconds
                                              : INFINITY;
}

void directory_update(struct hub *hub)
{
    if (directory_seconds_to_update(hub) > 0)
        return;
    hub->directory.told = hub->directory.count;
    hub->directory.told_at = hub->clock.seconds;
    for (size_t i = 0; i < hub->worker_count; i++)
        if (gathers(hub->workers[i]))
            directory_tell(hub, hub->workers[i]);
}
