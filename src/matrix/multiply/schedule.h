/*
 * How a product is carried out: on which kernel, with how many levels of Strassen's recursion, in
 * what blocks and on how many threads. A model of the time taken makes these choices.
 */
#ifndef MATRIX_MULTIPLY_SCHEDULE_H
#define MATRIX_MULTIPLY_SCHEDULE_H

#include "field/field.h"
#include "kernel/kernel.h"

enum {
    SCHEDULE_MOST_IN_BATCH = 24
};

/* A is rows x depth and B is depth x cols. */
struct extent {
    size_t rows;
    size_t depth;
    size_t cols;
};

/* All sides are multiples of the kernel's steps. */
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
};

enum cut {
    CUT_NOTHING,
    CUT_ROWS,
    CUT_COLS
};

/* The fastest way that the family has, on at most `threads` threads. No side is 0. */
struct schedule schedule_choose(enum cpu_family family, const struct field *field,
                                struct extent whole, uint32_t threads);

/* The way with this kernel, and exactly these levels and threads. */
struct schedule schedule_with(const struct kernel *kernel, const struct field *field,
                              struct extent whole, uint32_t levels, uint32_t threads);

size_t schedule_tasks(const struct schedule *schedule);

/* The better side to cut in a task of this size, of those that are more than one step long. */
enum cut schedule_cut(const struct kernel *kernel, size_t rows, size_t cols);

/* About how long all tasks take together. */
double schedule_seconds(const struct schedule *schedule, const struct field *field);

#endif
