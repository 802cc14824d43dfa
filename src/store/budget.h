/* The memory that a command may take, and the directory for the matrices that do not fit in it. */
#ifndef STORE_BUDGET_H
#define STORE_BUDGET_H

#include <stdint.h>

#include "base/path.h"

enum {
    BUDGET_LEAST_BYTES = 32 << 20,

    /* The most that a thread holds while it reads, writes or checks a piece of a store. */
    BUDGET_THREAD_BYTES = 4 << 20
};

struct budget {
    size_t memory_bytes; /* of all the command's processes on this host */
    size_t round_bytes;  /* of that, what work in rounds fills: not quite all of a host */
    struct path scratch;
};

/* Without a scratch directory yet. For `memory_bytes` of 0, what the host has available now. */
struct budget budget_of_memory(size_t memory_bytes);

/* By default that of `output`; or, if that is NULL or a stream, $TMPDIR or else /var/tmp. */
agdmm_status budget_set_scratch(struct budget *budget, const char *scratch, const char *output);

/* Reads a limit on memory, such as 512M or 8G. `what` starts the error message. */
agdmm_status budget_parse_memory(const char *what, const char *text, size_t *bytes);

/* How a budget of `memory_bytes` is shared out. */

/* Of `threads`, those that may work on stores at once. */
uint32_t budget_threads(size_t memory_bytes, uint32_t threads);

/* For the entries on their way between a file's format and a store. */
size_t budget_buffer_bytes(size_t memory_bytes);

/* For each of the vectors' matrices in Freivalds' test. */
size_t budget_vector_bytes(size_t memory_bytes);

/* For a table, which has to be read before its shape is known, and so before any plan. */
size_t budget_table_bytes(size_t memory_bytes);

/* What is left for whole matrices beside the program, its buffers and so many threads. */
size_t budget_matrix_bytes(size_t memory_bytes, uint32_t threads);

#endif
