/*
 * The map stage of a real job: one event loop that reports to the scheduler what the workers do,
 * and carries out its actions with processes, shared memory and sockets.
 */
#ifndef TRACKER_MAP_MAP_H
#define TRACKER_MAP_MAP_H

#include "code/decoder.h"
#include "tracker/results.h"

struct map;

/* Binds the sockets, and starts nothing. Accepted results will go to `results`. */
agdmm_status map_new(struct run *run, struct results *results, struct map **map);

/* Ends every worker's part in the job. */
void map_free(struct map *map);

/* Takes in the checkpoint's results. Comes before the first map_run. */
agdmm_status map_restore(struct map *map);

/*
 * Runs until the results determine AB. The local workers and the arena are then gone, which leaves
 * their processors and memory to the reduce stage.
 */
agdmm_status map_run(struct map *map);

/* Throws out a wrong result and its worker. The next map_run makes up for it. */
agdmm_status map_reject(struct map *map, uint32_t share);

const struct decoder *map_decoder(const struct map *map);

#endif
