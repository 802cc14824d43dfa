/*
 * The whole way in which a product is made, and the model of time that chooses it: a kernel's
 * schedule and, where there is memory to spare, the outer levels and copies of outer.h around it.
 */
#ifndef MATRIX_MULTIPLY_METHOD_H
#define MATRIX_MULTIPLY_METHOD_H

#include "matrix/multiply/schedule.h"

enum {
    METHOD_MOST_OUTER_LEVELS = 6
};

struct method {
    struct extent whole;
    uint32_t outer_levels;
    struct schedule schedule; /* of each product below them */
    size_t spare_bytes;       /* that it needs beside the schedule's scratch memory */
    double seconds;           /* by the model, on the schedule's threads */
};

/* No side is 0. */
struct method_request {
    enum cpu_family family;
    const struct field *field;
    struct extent whole;
    uint32_t threads;   /* at most */
    size_t spare_bytes; /* at most */
};

/* The quickest. */
struct method method_choose(const struct method_request *request);

/* With exactly these levels, whatever memory that needs. A direct kernel has none. */
struct method method_with(const struct method_request *request, const struct kernel *kernel,
                          uint32_t outer_levels, uint32_t levels);

/* How often it needs each part that has a cost. */
void method_count(const struct method *method, const struct field *field,
                  double counts[COST_COUNT]);

/* The sides of the products below so many outer levels. */
struct extent method_part(struct extent whole, uint32_t outer_levels);

/*
 * Fresh memory is slow to touch, so the two-bit copies of C, A and B lie side by side in the rows
 * of C itself, as far as they fit. Gives where each starts in a row, or SIZE_MAX.
 */
struct copy_places {
    size_t a;
    size_t b;
    size_t c;
};

struct copy_places method_place_copies(struct extent whole);

/* The bytes of a rows x cols matrix in the form that the kernel takes. */
size_t method_matrix_bytes(const struct kernel *kernel, const struct field *field, size_t rows,
                           size_t cols);

#endif
