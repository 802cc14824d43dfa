/*
 * Scalar arithmetic in GF(q), q = p^k. The element c0 + c1 x + ... has the number c0 + c1 p + ...
 * A field never changes once made, so threads may share it.
 */
#ifndef FIELD_FIELD_H
#define FIELD_FIELD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "base/host/cpu.h"

enum {
    FIELD_MAX_DEGREE = 16,
    FIELD_MAX_EXTENSION_ORDER = 65536
};

struct field {
    uint32_t order;
    uint32_t characteristic;
    uint32_t degree;
    uint32_t modulus[FIELD_MAX_DEGREE + 1]; /* monic, from x^0 up */
    uint32_t generator;                     /* of the multiplicative group */
    char name[24];                          /* "GF(16)" */
    char modulus_text[160];                 /* "x^4+x+1" */
    enum cpu_family cpu_family;             /* for field_axpy: the one in use when it was made */

    /*
     * In extension fields only. exp[log[a] + log[b]] = ab, even where a or b is zero: log[0] is
     * 2(q - 1), and exp is zero from there to 4(q - 1). For odd p, zech[i] = log[1 + exp[i]]
     * wherever i < 2(q - 1).
     */
    const uint32_t *log;
    const uint32_t *zech;
    const uint16_t *exp;
};

/* `modulus` has degree + 1 coefficients from x^0 up, or is NULL for Conway's. */
agdmm_status field_new(uint64_t order, const uint32_t *modulus, const struct field **field);

/* From "16", "2^4" or "GF(16)", and "0x13", "x^4+x+1" or NULL. */
agdmm_status field_parse(const char *order, const char *modulus, const struct field **field);

/* A field lives until its maker and everyone who retained it have released it. */
const struct field *field_retain(const struct field *field);
void field_release(const struct field *field);

/* Whether element numbers mean the same in both. */
bool field_equal(const struct field *a, const struct field *b);

uint32_t field_add(const struct field *field, uint32_t a, uint32_t b);
uint32_t field_subtract(const struct field *field, uint32_t a, uint32_t b);
uint32_t field_negate(const struct field *field, uint32_t a);
uint32_t field_multiply(const struct field *field, uint32_t a, uint32_t b);
uint32_t field_invert(const struct field *field, uint32_t nonzero);
uint32_t field_power(const struct field *field, uint32_t a, uint64_t exponent);

/* y += factor * x. The two are the same vector or do not overlap. */
void field_axpy(const struct field *field, uint32_t *y, uint32_t factor, const uint32_t *x,
                size_t count);
void field_scale(const struct field *field, uint32_t *x, uint32_t factor, size_t count);
uint32_t field_dot(const struct field *field, const uint32_t *x, const uint32_t *y, size_t count);

#endif
