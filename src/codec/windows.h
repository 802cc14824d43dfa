/*
 * Decoding by windows. It is linear, so it can be split by result: a reducer sums over the results
 * that workers keep, and the tracker adds the terms of those that it has itself.
 */
#ifndef CODEC_WINDOWS_H
#define CODEC_WINDOWS_H

#include "code/decoder.h"
#include "codec/grid.h"
#include "store/store.h"

/* The terms of some of a decoding's results. {0} has none. */
struct partial_decoding {
    uint32_t *shares;
    struct matrix coefficients; /* a row for each block of C, and a column for each of the shares */
};

/* Takes the results that `results` has if `held` is true, and else those that it lacks. */
agdmm_status partial_decoding_new(const struct field *field, const struct decoding *decoding,
                                  const struct store *results, bool held,
                                  struct partial_decoding *part);
void partial_decoding_free(struct partial_decoding *part);

/* Overwrites a window, from the results' pieces, which lie one below the other. */
agdmm_status window_decode(const struct matrix *coefficients, const struct matrix *pieces,
                           struct matrix *window);

/* Adds the terms of the results in hand to the window of this piece. */
agdmm_status window_add_terms(const struct partial_decoding *part, const struct store *results,
                              struct window piece, struct matrix *window);

/* Writes a window's pieces to their places in C, whose blocks are those of `grid`. */
agdmm_status window_write(const struct matrix *window, struct window piece, struct grid grid,
                          const struct store *c);

#endif
