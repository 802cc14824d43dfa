/*
 * A curve over GF(q) with a chosen rational place Q, as the codes see it: the Weierstrass semigroup
 * at Q, the number of other rational places, and the values there of one function f_s for each
 * pole order s. A curve never changes once made, and holds no function values.
 */
#ifndef CURVE_CURVE_H
#define CURVE_CURVE_H

#include "field/field.h"
#include "semigroup/semigroup.h"

enum {
    CURVE_MAX_VALUE_PLACES = 16384, /* in one call of curve_values */
    CURVE_NAME_SIZE = 24            /* of the names in the catalogue */
};

struct curve {
    const struct field *field; /* retained */
    char *name;                /* which curve_new turns into this curve again */
    char *equation;            /* for people */
    struct semigroup *semigroup;
    uint64_t places;  /* rational places other than Q */
    const char *note; /* NULL, or what is not proven about `places` */

    /* Private. The tower has a level, and every other curve a plane equation. */
    uint32_t level;
    struct plane *plane;
};

/*
 * `name` is rational, hermitian, hermitian:E, elliptic, norm-trace, norm-trace:E, tower:LEVEL or
 * a C_ab equation such as "y^2+y=x^3+2x". Elliptic curves are searched for and the places of an
 * equation are counted; the others cost only their semigroup.
 */
agdmm_status curve_new(const struct field *field, const char *name, struct curve **curve);
void curve_free(struct curve *curve);

/*
 * Sets values[i * place_count + j] to f_s(P_j), where s = pole_orders[i] is an element of the
 * semigroup. f_0 is 1. Neither f_s nor P_j depends on what else is asked for, and the places are
 * in a fixed scrambled order, so that the first few share no coordinate without need.
 * Each call finds the places, and on the tower a basis, anew: ask once for all that is needed.
 */
agdmm_status curve_values(const struct curve *curve, const uint32_t *pole_orders,
                          size_t order_count, uint32_t place_count, uint32_t *values);

struct curve_entry {
    char name[CURVE_NAME_SIZE];
    uint32_t genus;
    uint64_t places;
};

/*
 * The named curves of a field that have function values, by rising genus and then falling number
 * of places, from formulas alone. Elliptic is left out over primes above 65536, where only
 * curve_new can tell its places. Release *entries with free().
 */
agdmm_status curve_catalogue(const struct field *field, struct curve_entry **entries,
                             size_t *count);

#endif
