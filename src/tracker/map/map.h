/*
 * The map stage of a real job: one event loop that reports to the scheduler what the workers do,
 * and carries out its actions with processes, shared memory and sockets.
 */
#ifndef TRACKER_MAP_MAP_H
#define TRACKER_MAP_MAP_H

#include "code/decoder.h"
#include "tracker/saver.h"

struct map;

/* Binds the sockets, and starts nothing. Accepted results will go to `results` and the saver. */
agdmm_status map_new(struct run *run, struct results *results, struct saver *saver,
                     struct map **map);

/* Ends every worker's part in the job. */
void map_free(struct map *map);

/* Takes in the checkpoint's results. Comes before the first map_run. */
agdmm_status map_restore(struct map *map);

/*
 * Runs until the results determine the round's product, or peers have written it to the run's.
 * After the `last` round it also learns which of the workers that are left behind have stalled.
 * It fails with the run's `next_plan` set if the workers have too little memory for this one.
 */
agdmm_status map_run(struct map *map, bool last);

/* Whether the last map_run ended with the product written. */
bool map_has_decoded(const struct map *map);

/* Before and after the run's plan changes. Remote workers are dismissed, and join again. */
void map_forget_plan(struct map *map);
agdmm_status map_adopt_plan(struct map *map);

/* Leaves their processors and the arena's memory to the decoding. Another map_run starts more. */
void map_stop_local_workers(struct map *map);

/* Forgets the results. The next map_run has the same workers multiply the run's factors anew. */
agdmm_status map_next_round(struct map *map, bool with_peers);

/* Throws out a wrong result and its worker. The next map_run makes up for it. */
agdmm_status map_reject(struct map *map, uint32_t share);

const struct decoder *map_decoder(const struct map *map);

#endif
