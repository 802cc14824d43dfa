/* A spool: a matrix that is too large for memory, in a scratch file without a name. */
#ifndef STORE_DISK_SPOOL_H
#define STORE_DISK_SPOOL_H

#include "format/sink/spooler.h"
#include "store/budget.h"
#include "store/store.h"

/* It must not move while a sink uses its `access`. */
struct spool {
    struct spool_access access;
    const struct budget *budget;
    const struct field *field;
    struct store store; /* {0} until the sink creates it; then the caller's to close */
};

void spool_init(struct spool *spool, const struct budget *budget, const struct field *field);

/* About the size of its file. */
size_t spool_bytes(const struct field *field, size_t rows, size_t cols);

/* Creates the spool, with the matrix that matrix_randomize gives for this seed. */
agdmm_status spool_draw(struct spool *spool, size_t rows, size_t cols, uint64_t seed);

#endif
