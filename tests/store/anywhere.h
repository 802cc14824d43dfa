/* The same matrix in every kind of store, for tests of what works over stores. */
#ifndef TESTS_STORE_ANYWHERE_H
#define TESTS_STORE_ANYWHERE_H

#include "store/store.h"
#include "support/check.h"
#include "support/naive.h"

/* A new store with a copy of the matrix: in memory or in a file of random tiles, perhaps
 * transposed. */
struct store store_anywhere(struct random *random, const struct matrix *matrix);

/* The same, always in a file and as it is, so that it can be written. */
struct store store_on_disk(struct random *random, const struct matrix *matrix);

/* A window that follows the rule for views, and may reach beyond the matrix. */
struct window random_window(struct random *random, const struct matrix *matrix);

/* Reads random windows, and compares them with the matrix entry by entry. */
void assert_store_holds(struct random *random, const struct store *store,
                        const struct matrix *matrix);

#endif
