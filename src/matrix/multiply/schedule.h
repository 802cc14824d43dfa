/*
 * How one kernel makes a product in scratch memory of a bounded size: with how many levels of
 * Strassen's recursion, in what blocks and on how many threads.
 */
#ifndef MATRIX_MULTIPLY_SCHEDULE_H
#define MATRIX_MULTIPLY_SCHEDULE_H

#include "field/field.h"
#include "kernel/costs.h"

enum {
    SCHEDULE_MOST_IN_BATCH = 24
};

/* A is rows x depth and B is depth x cols. */
struct extent {
    size_t rows;
    size_t depth;
    size_t cols;
};

/*
 * All sides are multiples of the kernel's steps. For a direct kernel they need not be, there are no
 * levels, and a task is a block of C.
 */
struct schedule {
    const struct kernel *kernel;
    kernel_adder *add;
    uint32_t levels;
    uint32_t leaves; /* products over GF(p): the formula's times the recursion's */
    uint32_t threads;
    struct extent leaf;  /* each product at the bottom of the recursion */
    struct extent block; /* what is packed at a time */
    size_t batch_size;   /* leaves that are shallow enough to share a block's depth */
    size_t task_cols;    /* a task makes block.rows x task_cols of every leaf */
    bool shares_tasks;   /* threads that run out of tasks take over parts of others' */
    bool is_brief;       /* too brief to repay a huge page */
};

enum cut {
    CUT_NOTHING,
    CUT_ROWS,
    CUT_COLS
};

/* With exactly these levels, and at most these threads. No side is 0. */
struct schedule schedule_with(const struct kernel *kernel, const struct field *field,
                              struct extent whole, uint32_t levels, uint32_t threads);

size_t schedule_tasks(const struct schedule *schedule);

/* The better side to cut in a task of this size, of those that are more than one step long. */
enum cut schedule_cut(const struct kernel *kernel, size_t rows, size_t cols);

/* Adds to `counts` how often `times` such products need each part that has a cost. */
void schedule_count(const struct schedule *schedule, const struct field *field, double times,
                    double counts[COST_COUNT]);

/* The part of such a matrix that the cache is not likely to hold. */
double schedule_distant_part(double matrix_bytes);

#endif
