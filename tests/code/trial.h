/* A job in miniature: a code, random operands, and every share's result by the naive product. */
#ifndef TESTS_CODE_TRIAL_H
#define TESTS_CODE_TRIAL_H

#include "codec/decode.h"
#include "support/check.h"
#include "support/naive.h"

struct trial {
    const struct code *code;
    struct random random;
    struct matrix product;
    struct store *results;
    struct decoder *decoder;
};

/* The code of a request over GF(order). It fails the test if there is none. */
struct code *test_code(uint32_t order, struct code_request request);

/* The smallest shape, give or take a ragged edge, in which no block is empty. */
struct shape full_shape(const struct code *code);

struct trial trial_new(const struct code *code, struct shape shape, uint64_t seed);
void trial_free(struct trial *trial);

/* Adds shares until they determine AB, which `most` must do, and checks the decoded product. */
uint32_t trial_decode(struct trial *trial, const uint32_t *shares, uint32_t most);

/* Decodes from `rounds` random subsets of the threshold's size. */
void trial_random_subsets(struct trial *trial, unsigned rounds);

/* Decodes from every subset of the threshold's size. */
void trial_every_subset(struct trial *trial);

#endif
