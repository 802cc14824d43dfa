/*
 * What every program that `make bench` times has in common. It is run as
 *
 *     PROGRAM Q ROWS INNER COLS THREADS
 *
 * multiplies the two matrices that peer_entry defines, and prints one line: the seconds that one
 * product takes by a peer_timer, its checksum, and a few words on how it was done. Entries are
 * element numbers under Conway's modulus. A program that does not have the field, the shape or the
 * threads exits with PEER_DECLINES. This header is both C and C++.
 */
#ifndef TESTS_BENCH_PEER_H
#define TESTS_BENCH_PEER_H

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    PEER_DECLINES = 77
};

enum peer_matrix {
    PEER_A,
    PEER_B,
    PEER_C
};

struct peer_case {
    uint32_t order;
    size_t rows;
    size_t inner;
    size_t cols;
    uint32_t threads;
};

static inline struct peer_case peer_parse(int argc, char **argv)
{
    struct peer_case wanted;

    if (argc != 6) {
        fprintf(stderr, "usage: %s Q ROWS INNER COLS THREADS\n", argv[0]);
        exit(2);
    }
    wanted.order = (uint32_t)strtoul(argv[1], NULL, 10);
    wanted.rows = strtoul(argv[2], NULL, 10);
    wanted.inner = strtoul(argv[3], NULL, 10);
    wanted.cols = strtoul(argv[4], NULL, 10);
    wanted.threads = (uint32_t)strtoul(argv[5], NULL, 10);
    return wanted;
}

/* SplitMix64's mixing function, of a position. */
static inline uint64_t peer_hash(enum peer_matrix matrix, size_t row, size_t col)
{
    uint64_t x = ((uint64_t)matrix << 60 | (uint64_t)row << 30 | col) + 0x9e3779b97f4a7c15;

    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
}

static inline uint32_t peer_entry(enum peer_matrix matrix, size_t row, size_t col, uint32_t order)
{
    return (uint32_t)((peer_hash(matrix, row, col) >> 32) * order >> 32);
}

/* The checksum is the sum of this over all entries of the product. */
static inline uint64_t peer_checksum(size_t row, size_t col, uint32_t entry)
{
    return (peer_hash(PEER_C, row, col) | 1) * entry;
}

static inline double peer_seconds(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/*
 * Start from {0}, and multiply while peer_timer_runs. A long product is made once. A short one is
 * repeated for 30 ms, in batches of about a millisecond, and the best batch counts.
 */
struct peer_timer {
    double seconds; /* of one product */
    double began;
    double batch_began;
    size_t batch;
    size_t left;
};

static inline bool peer_timer_runs(struct peer_timer *timer)
{
    if (timer->left > 1)
        return timer->left--;

    const double now = peer_seconds();
    if (timer->batch == 0) {
        timer->seconds = 1e9;
        timer->began = now;
        timer->batch = 1;
    } else {
        const double each = (now - timer->batch_began) / (double)timer->batch;

        timer->seconds = each < timer->seconds ? each : timer->seconds;
        timer->batch *= now - timer->batch_began < 1e-3 ? 2 : 1;
    }
    timer->left = timer->batch;
    timer->batch_began = now;
    return now - timer->began < 0.03;
}

/* Whether a library's plainer methods are worth timing too. */
static inline bool peer_is_small_or_thin(const struct peer_case *wanted)
{
    return (double)wanted->rows * (double)wanted->inner * (double)wanted->cols <= 1 << 27;
}

#ifdef __cplusplus
/* The quickest of several methods. */
struct peer_best {
    double seconds = 1e9;
    const char *method = "";

    template <class Product> void time(const char *name, Product product)
    {
        peer_timer timer = {};

        while (peer_timer_runs(&timer))
            product();
        if (timer.seconds < seconds) {
            seconds = timer.seconds;
            method = name;
        }
    }
};
#endif

static inline void peer_report(double seconds, uint64_t checksum, const char *method)
{
    printf("%.12f %016" PRIx64 " %s\n", seconds, checksum, method);
}

#endif
