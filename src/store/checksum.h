/* Tells whether a matrix is still the one that a checkpoint was made from. */
#ifndef STORE_CHECKSUM_H
#define STORE_CHECKSUM_H

#include "store/store.h"

/* A checksum of the shape and the entries, the same wherever and however they lie. */
agdmm_status store_checksum(const struct store *store, uint32_t threads, uint64_t *checksum);

#endif
