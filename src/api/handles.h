/* What the files of the public interface share. */
#ifndef API_HANDLES_H
#define API_HANDLES_H

#include "agdmm.h"
#include "matrix/multiply/multiply.h"

/* It holds a reference to its field. */
struct agdmm_matrix {
    struct matrix packed;
    char *note; /* about its file, or NULL */
};

/* An agdmm_field is a struct field under another name. */
static inline const struct field *field_of_handle(const agdmm_field *field)
{
    return (const struct field *)field;
}

/*
 * Ends a call that makes a matrix. If all went well so far, hands `packed` over to the user;
 * otherwise frees it and passes the failure on.
 */
agdmm_status hand_over_matrix(agdmm_status so_far, struct matrix packed, agdmm_matrix **matrix);

/* Fails unless the matrix called `name` is over the field of A. */
agdmm_status check_same_field(const struct field *of_a, const struct field *other, char name);

/* Fails unless A can be multiplied by B. */
agdmm_status check_factors(const agdmm_matrix *a, const agdmm_matrix *b);

/* From the user's number of threads, in which 0 stands for all, and the thread's canceller. */
struct multiply_options options_for_threads(uint32_t threads);

#endif
