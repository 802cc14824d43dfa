/*
 * The matrices that a command reads, brought into one field. Opening reads as little as the
 * formats allow, so that a mismatch is found before any heavy work.
 */
#ifndef STORE_OPERANDS_H
#define STORE_OPERANDS_H

#include "store/budget.h"
#include "store/disk/room.h"
#include "store/rounds.h"

/* Where a matrix comes from: a file ("-" is standard input), or else the random generator. */
struct operand {
    const char *path;
    bool transpose;
    size_t rows; /* of a random matrix, before any transposition */
    size_t cols;
    uint64_t seed;
    const char *format; /* the name of the file's format, or NULL to tell it from the content */
};

enum {
    OPERANDS_NOTE_SIZE = 2048
};

struct format;
struct operands;

/* `order` and `modulus` are the user's words for the field, or NULL to leave it to the files. */
agdmm_status operands_open(const struct operand *list, size_t count, const char *order,
                           const char *modulus, struct operands **operands);

/* The same, for matrices that may be larger than the budget. It must outlive the operands. */
agdmm_status operands_open_within(const struct operand *list, size_t count, const char *order,
                                  const char *modulus, const struct budget *budget,
                                  struct operands **operands);

/* The same, only to learn the field, the shapes and the sizes. */
agdmm_status operands_survey(const struct operand *list, size_t count, const char *order,
                             const char *modulus, struct operands **operands);

void operands_close(struct operands *operands);

/* Retain it to keep it past operands_close. */
const struct field *operands_field(const struct operands *operands);

/* After transposition. */
size_t operands_rows(const struct operands *operands, size_t index);
size_t operands_cols(const struct operands *operands, size_t index);

/* NULL for a random matrix. */
const struct format *operands_format(const struct operands *operands, size_t index);

/* Fails unless operand 0 can be multiplied by operand 1, and says what transposing would do. */
agdmm_status operands_check_product(const struct operands *operands);

/* Of that product. */
struct shape operands_shape(const struct operands *operands);

/* In bytes, before the operand is taken. */
struct operand_sizes {
    size_t packed;
    size_t file; /* 0 for a pipe or a random matrix */
    size_t held; /* in memory now: opening has to read a table, to learn its shape */

    /* If it is not kept in memory: */
    bool in_place;
    bool is_tiled; /* in place, and with checksums that spare it a first reading */
    size_t on_disk;
    size_t to_spool; /* the scratch space that this will still take */
};

struct operand_sizes operands_sizes(const struct operands *operands, size_t index);

/* The memory that all operands take before they are taken. */
size_t operands_held_bytes(const struct operands *operands);

/*
 * Hands an operand over, once. Under a budget, one that takes more than `resident_bytes` to load
 * stays on disk, in its own file or in a spool. The store must not outlive the operands.
 */
agdmm_status operands_take(struct operands *operands, size_t index, size_t resident_bytes,
                           struct store *store);

/* Takes A and B. One that a single round uses whole goes to memory, and the other stays on disk. */
agdmm_status operands_take_factors(struct operands *operands, struct rounds rounds,
                                   struct store *factors);

/* The scratch space that those rounds need, for spools and for the product. */
struct disk_needs operands_disk_needs(const struct operands *operands, struct rounds rounds);

/* What those rounds read from disk, with the first reading of the files and the final check. */
size_t operands_bytes_read(const struct operands *operands, struct rounds rounds);

/* As operands_take, into a new matrix, for operands that were opened without a budget. */
agdmm_status operands_load(struct operands *operands, size_t index, struct matrix *matrix);

/* What the user should hear about a loaded operand, such as that entries were reduced, or NULL. */
const char *operands_note(const struct operands *operands, size_t index);

/* What one file holds. */
struct file_facts {
    const struct format *format;
    bool compressed;
    size_t rows;
    size_t cols;
    const struct field *field; /* the caller releases it; NULL if nobody has named one */
    bool states_field;
    char note[OPERANDS_NOTE_SIZE];
};

/* Checks every entry without keeping any, so the matrix may be larger than memory. */
agdmm_status operands_inspect(const struct operand *file, const char *order, const char *modulus,
                              struct file_facts *facts);

#endif
