/* A job's side of remote workers: its key, its launcher, and telling the user what it waits for. */
#ifndef TRACKER_LAUNCH_REMOTE_H
#define TRACKER_LAUNCH_REMOTE_H

#include "tracker/run.h"

/* {0} is a job that does not listen. */
struct remote {
    struct key *key;      /* NULL with --insecure */
    const char *endpoint; /* the hub's */
    struct launcher *launcher;
    bool launcher_ended;
    int launcher_status;

    bool anyone_came;
    bool waiting_was_said;
    double last_company; /* when there last was a worker */
};

/* Loads the spec's key, or makes one for its launcher. Refuses to listen unguarded by accident. */
agdmm_status remote_find_key(struct remote *remote, const struct job_spec *spec);

/* Runs the launcher, or else tells the user how to start workers. */
agdmm_status remote_invite(struct remote *remote, struct run *run, const char *endpoint);

/* Call often. Fails once the launcher has ended and left the job without workers. */
agdmm_status remote_review(struct remote *remote, struct run *run, uint32_t workers, double now);

/* Call after hub_free. */
void remote_close(struct remote *remote);

#endif
