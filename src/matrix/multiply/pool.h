/*
 * Hands the tasks of a product to its threads. Tasks are few and long, since every cut packs an
 * operand once more, and cores differ in speed. So a thread that finds none left waits, and one
 * that is still busy gives it half of what it has yet to do.
 */
#ifndef MATRIX_MULTIPLY_POOL_H
#define MATRIX_MULTIPLY_POOL_H

#include <pthread.h>
#include <stdatomic.h>

#include "matrix/multiply/batch.h"

struct pool {
    const struct schedule *schedule;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    size_t handed_out; /* of the schedule's own tasks */
    uint32_t busy;
    atomic_uint waiting;
    bool has_spare;
    struct task spare;
};

void pool_init(struct pool *pool, const struct schedule *schedule);
void pool_destroy(struct pool *pool);

/* Returns false when no more tasks will come. Every task taken needs a call of pool_finish. */
bool pool_take(struct pool *pool, struct task *task);
void pool_finish(struct pool *pool);

/* Between two batches: gives half of the task away if a thread is waiting for one. */
void pool_share(struct pool *pool, struct task *task);

#endif
