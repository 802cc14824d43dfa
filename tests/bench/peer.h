/*
 * What every program that `make bench` times has in common. It is run as
 *
 *     PROGRAM Q ROWS INNER COLS THREADS
 *
 * multiplies the two matrices that peer_entry defines, once, and prints one line: the seconds that
 * the product alone took, the product's checksum, and a few words on how it was done. Entries are
 * element numbers under Conway's modulus. A program that does not have the field, the shape or the
 * threads exits with PEER_DECLINES. This header is both C and C++.
 */
#ifndef TESTS_BENCH_PEER_H
#define TESTS_BENCH_PEER_H

#include <inttypes.h>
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

static inline void peer_report(double seconds, uint64_t checksum, const char *method)
{
    printf("%.9f %016" PRIx64 " %s\n", seconds, checksum, method);
}

#endif
