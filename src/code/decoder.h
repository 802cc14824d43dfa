/* Knows, as results arrive, whether they determine AB, and then how to combine them into it. */
#ifndef CODE_DECODER_H
#define CODE_DECODER_H

#include "code/code.h"

struct decoder;

/* The code must outlive the decoder. Only this call and decoder_solve allocate. */
agdmm_status decoder_new(const struct code *code, struct decoder **decoder);
void decoder_free(struct decoder *decoder);

/* Forgets every share. */
void decoder_reset(struct decoder *decoder);

/* Whether a share's result is independent of those added. */
bool decoder_would_gain(struct decoder *decoder, uint32_t share);

/* Returns whether the rank grew. If not, the decoder will never need this result. */
bool decoder_add(struct decoder *decoder, uint32_t share);

uint32_t decoder_rank(const struct decoder *decoder);
bool decoder_determined(const struct decoder *decoder);

/* Each block of AB as a linear combination of the results that raised the rank. */
struct decoding {
    struct split split;
    uint32_t count;
    uint32_t *shares;
    uint32_t *coefficients; /* `count` for each block, the blocks row by row */
};

/* Fails unless AB is determined. Free the decoding even then. */
agdmm_status decoder_solve(const struct decoder *decoder, struct decoding *decoding);
void decoding_free(struct decoding *decoding);

/* The results that determine AB when shares arrive in the code's own order. */
agdmm_status code_shortest_prefix(const struct code *code, uint32_t *count);

/* The mean number of results that determine AB, over some fixed random orders of arrival. */
agdmm_status code_typical_results(const struct code *code, double *mean);

#endif
