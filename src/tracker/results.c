#include "tracker/results.h"

#include <stdlib.h>

#include "base/memory.h"

agdmm_status results_init(struct results *results, uint32_t shares)
{
    *results = (struct results){.stores = memory_array(shares, sizeof *results->stores),
                                .workers = memory_array(shares, sizeof *results->workers)};
    if (!results->stores || !results->workers)
        return AGDMM_NO_MEMORY;
    results->shares = shares;
    return AGDMM_OK;
}

void results_free(struct results *results)
{
    results_drop_all(results);
    free(results->stores);
    free(results->workers);
    *results = (struct results){0};
}

agdmm_status results_keep(struct results *results, uint32_t share, uint32_t worker,
                          struct matrix *result)
{
    struct matrix copy;

    results_drop(results, share);
    results->workers[share] = worker;
    if (result->owned_bytes == 0) {
        TRY(matrix_new(result->field, result->rows, result->cols, &copy));
        matrix_copy(&copy, result);
        result = &copy;
    }
    results->stores[share] = store_adopt(result);
    return AGDMM_OK;
}

void results_drop(struct results *results, uint32_t share)
{
    store_close(&results->stores[share]);
}

void results_drop_all(struct results *results)
{
    for (uint32_t share = 0; share < results->shares; share++)
        results_drop(results, share);
}
