/* One product at a time, on a thread of its own, so that the worker can answer meanwhile. */
#ifndef WORKER_PRODUCT_H
#define WORKER_PRODUCT_H

#include "transport/bulk/arena.h"
#include "transport/wire.h"

struct product;

struct product_request {
    struct arena_slot matrices;
    const struct arena *arena; /* if the matrices are its slot, and NULL otherwise */
    uint32_t slot;
    uint32_t threads;
    size_t spare_bytes;
    enum injected_fault fault;
    double least_seconds; /* an injected delay: the product ends no sooner */

    /* Unless `step` is 0, so much of the inner dimension is multiplied at a time, as it comes. */
    size_t step;
    struct matrix term; /* of the result's shape, if there are several steps */
};

agdmm_status product_new(struct product **product);

/* Cancels a product that is under way, and waits for it to stop. Takes NULL. */
void product_free(struct product *product);

/* The matrices are the product's until product_finish. */
agdmm_status product_start(struct product *product, const struct product_request *request);
void product_cancel(struct product *product);

/* So many steps are in the matrices now. A product starts with one. */
void product_supply(struct product *product, uint32_t steps);

/* Readable from a product's end until product_finish. */
int product_descriptor(const struct product *product);
bool product_has_ended(const struct product *product);

/* Gives the outcome of a product that has ended, and how long it took. */
agdmm_status product_finish(struct product *product, double *seconds);

/* Changes whenever a product has advanced. */
uint64_t product_progress(const struct product *product);

#endif
