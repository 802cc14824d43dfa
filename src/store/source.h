/* One of a command's operands, on its way from a file or a seed to a store. */
#ifndef STORE_SOURCE_H
#define STORE_SOURCE_H

#include "format/reader.h"
#include "store/disk/spool.h"
#include "store/operands.h"

struct source {
    struct operand operand; /* with our own copy of the path */
    struct reader *reader;  /* NULL for a random matrix */
    struct spool spool;
    bool is_read;
    bool is_taken;
    char note[OPERANDS_NOTE_SIZE];
};

/* Where a source's entries go. */
struct destination {
    const struct field *field;
    bool field_stands_in;        /* nobody has named one */
    bool discard;                /* they are only checked */
    const struct budget *budget; /* NULL to keep any matrix in memory */
    size_t resident_bytes;       /* with a budget: a matrix that takes more stays on disk */
};

/* Reads the file's header. The budget may be NULL. Close the source even if this fails. */
agdmm_status source_open(struct source *source, const struct operand *operand,
                         const struct budget *budget);
void source_close(struct source *source);

const char *source_name(const struct source *source);

/* Passes a failure on, with the file and the line before its message. */
agdmm_status source_fail(const struct source *source, agdmm_status status);

/* The shape before any transposition. */
size_t source_rows(const struct source *source);
size_t source_cols(const struct source *source);

/* Refuses a short file that claims a matrix too large for the memory, and any budget's disk. */
agdmm_status source_check_claim(const struct source *source, const struct destination *to);

/* Reads all entries of a file, and writes the source's note. */
agdmm_status source_read(struct source *source, const struct destination *to);

/* Hands the matrix over, once. Unless it has been read, this reads it or opens it in place. */
agdmm_status source_take(struct source *source, const struct destination *to, struct store *store);

#endif
