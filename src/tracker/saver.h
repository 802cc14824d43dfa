/*
 * Keeps the results of a single round in the job's checkpoint. The run's disk thread writes them,
 * so the event loop never waits for the disk. Trouble there ends the saving, with a note.
 */
#ifndef TRACKER_SAVER_H
#define TRACKER_SAVER_H

#include "tracker/results.h"
#include "tracker/run.h"

struct saver {
    struct run *run;
    enum {
        SAVING_OFF,
        SAVING_NOT_YET,
        SAVING_ON
    } state;
    atomic_bool has_trouble; /* set after the text */
    char trouble[ERROR_MESSAGE_SIZE];
};

void saver_init(struct saver *saver, struct run *run);

/* For a resumed job: fails if an operand is not what the checkpoint was made from. */
agdmm_status saver_resume(struct saver *saver);

/* Makes a new matrix from the checkpoint. A damaged result is noted, deleted and left out. */
bool saver_restore(struct saver *saver, uint32_t share, struct matrix *result);

void saver_note_trouble(struct saver *saver);

/* Turns saving on when its time has come. */
void saver_review(struct saver *saver, const struct results *results);

/* The result must stay until the disk thread is idle. */
void saver_add(struct saver *saver, const struct results *results, uint32_t share);
void saver_discard(const struct saver *saver, uint32_t share);

#endif
