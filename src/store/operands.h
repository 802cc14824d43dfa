/*
 * The matrices that a command reads, brought into one field. Opening reads as little as the
 * formats allow, so that a mismatch is found before any heavy work.
 */
#ifndef STORE_OPERANDS_H
#define STORE_OPERANDS_H

#include "matrix/matrix.h"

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

/* The memory that loading will still take: none for a plain table, which opening has to read. */
size_t operands_pending_bytes(const struct operands *operands, size_t index);

/* Makes a new matrix. Each operand loads once. */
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
