/* Encodes a share into a slot a strip at a time, so that the tracker keeps answering its workers.
 */
#ifndef TRACKER_MAP_PREPARATION_H
#define TRACKER_MAP_PREPARATION_H

#include "tracker/run.h"
#include "transport/bulk/arena.h"

/* {0} is idle. */
struct preparation {
    bool under_way;
    uint32_t share;
    uint32_t slot;
    size_t next_row[2]; /* of each side */
    double seconds;     /* spent so far */
};

/* Works for a few milliseconds. Clears `under_way` when the whole share is in the slot. */
agdmm_status preparation_advance(struct preparation *preparation, struct run *run,
                                 const struct arena *arena);

#endif
