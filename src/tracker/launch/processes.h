/* The tracker's local worker processes. They are reaped by their ids, and die with the tracker. */
#ifndef TRACKER_LAUNCH_PROCESSES_H
#define TRACKER_LAUNCH_PROCESSES_H

#include <stdbool.h>
#include <stdint.h>

#include "base/text.h"

struct processes;

/* Finds agdmm-worker, or says where it looked. Copies the endpoint. */
agdmm_status processes_new(const char *endpoint, uint32_t threads, size_t spare_bytes,
                           struct processes **processes);

/* Kills and reaps those that are left. */
void processes_free(struct processes *processes);

/* The calling thread must outlive the process. */
agdmm_status processes_spawn(struct processes *processes, uint32_t worker, int arena_descriptor);

/* Kills and reaps a worker, and says how it ended. False if it is no process of these. */
bool processes_kill(struct processes *processes, uint32_t worker, struct phrase *ending);

void processes_kill_all(struct processes *processes);

/* Reaps one worker that has ended by itself, if there is one. */
bool processes_reap(struct processes *processes, uint32_t *worker, struct phrase *ending);

/* "exited with status 1", "was killed by signal 9 (Killed)" */
struct phrase process_ending(int wait_status);

#endif
