/*
 * The leaves of a product, a few at a time. The field's formula and Strassen's recursion turn a
 * product into leaves over the prime field: a sum of windows of A, times a sum of windows of B,
 * of which several windows of C gain a multiple.
 */
#ifndef MATRIX_MULTIPLY_BATCH_H
#define MATRIX_MULTIPLY_BATCH_H

#include "matrix/matrix.h"
#include "matrix/multiply/formula.h"
#include "matrix/multiply/schedule.h"
#include "matrix/multiply/strassen.h"

enum {
    BATCH_MOST_TERMS = FIELD_MAX_DEGREE * STRASSEN_MAX_PARTS /* in one sum */
};

/* A part of a plane. Beyond `rows` and `bytes` it reads as 0 and is not written. */
struct plane_window {
    uint8_t *data;
    size_t rows;
    size_t bytes;
};

struct term {
    struct plane_window window;
    uint32_t factor;
};

struct sum {
    size_t stride;
    size_t count;
    struct term *terms;
};

struct leaf {
    struct sum a;
    struct sum b;
};

/* A window of C, and the multiple of each leaf that it gains. */
struct target {
    struct plane_window window;
    bool fresh; /* it holds nothing yet, and is overwritten */
    uint32_t factors[SCHEDULE_MOST_IN_BATCH];
};

/* Leaves that are made side by side, tile by tile, so that C is fetched once for all of them. */
struct batch {
    uint32_t prime;
    struct extent extent; /* multiples of the kernel's steps, and no more rows than a block */
    size_t count;         /* at most the schedule's batch_size */
    struct leaf leaves[SCHEDULE_MOST_IN_BATCH];
    size_t target_stride;
    size_t target_count;
    struct target *targets;
};

/* What all tasks of C = AB have in common. */
struct recipe {
    const struct matrix *a;
    const struct matrix *b;
    const struct matrix *c;
    const struct schedule *schedule;
    const struct formula *formula;
};

/* The same rectangle of all leaves from `next_leaf` on. Tasks that lie apart can run at once. */
struct task {
    size_t row;
    size_t col;
    size_t rows;
    size_t cols;
    uint32_t next_leaf;
    uint64_t written[FIELD_MAX_DEGREE]; /* for each plane of C, a bit for each part */
};

/* Moves about half of the task to `half`, or returns false if it is too small. */
bool task_halve(struct task *task, const struct kernel *kernel, struct task *half);

/* Goes through the batches of the task that it holds. */
struct batch_cursor {
    const struct recipe *recipe;
    struct task task;
    struct batch batch;
};

/* The room that a cursor needs for its lists: a multiple of 64 bytes. */
size_t batch_room_bytes(const struct schedule *schedule, const struct field *field);

void batch_cursor_init(struct batch_cursor *cursor, const struct recipe *recipe, void *room);

bool batch_remains(const struct batch_cursor *cursor);

/* The task's next batch, which lasts until the next call. */
const struct batch *batch_next(struct batch_cursor *cursor);

#endif
