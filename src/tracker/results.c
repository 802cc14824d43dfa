#include "tracker/results.h"

#include <stdlib.h>

#include "base/memory.h"
#include "plan/buffers.h"

struct result_region {
    const struct store *file;
    size_t first_row;
    bool taken;
};

agdmm_status results_init(struct results *results, const struct run *run)
{
    const uint32_t shares = run->plan.code->shares;

    *results = (struct results){.run = run,
                                .stores = memory_array(shares, sizeof *results->stores),
                                .workers = memory_array(shares, sizeof *results->workers)};
    if (!results->stores || !results->workers)
        return AGDMM_NO_MEMORY;
    results->shares = shares;
    return AGDMM_OK;
}

void results_free(struct results *results)
{
    results_drop_all(results);
    store_close(&results->file);
    free(results->regions);
    free(results->stores);
    free(results->workers);
    *results = (struct results){0};
}

static agdmm_status read_region(void *state, size_t row, size_t col, struct matrix *into)
{
    const struct result_region *region = state;

    return store_read(region->file, region->first_row + row, col, into, 1);
}

static agdmm_status write_region(void *state, size_t row, size_t col, const struct matrix *from)
{
    const struct result_region *region = state;

    return store_write(region->file, region->first_row + row, col, from, 1);
}

static void release_region(void *state)
{
    ((struct result_region *)state)->taken = false;
}

/* There is a region for each result that can be useful, and for each on its way. */
static agdmm_status open_file(struct results *results)
{
    const struct run *run = results->run;
    const size_t count = (size_t)run->plan.code->dimension + BUFFER_TRANSFERS_AT_ONCE + 1;

    TRY(piece_file_new(run->budget.scratch.text, run->field, count * run->share_shape.rows,
                       run->share_shape.cols, run_piece_cut(run), &results->file));
    results->regions = memory_array(count, sizeof *results->regions);
    if (!results->regions)
        return AGDMM_NO_MEMORY;
    for (; results->region_count < count; results->region_count++)
        results->regions[results->region_count] = (struct result_region){
            .file = &results->file, .first_row = results->region_count * run->share_shape.rows};
    return AGDMM_OK;
}

static agdmm_status take_region(struct results *results, struct store *store)
{
    static const struct store_operations operations = {
        .read = read_region, .write = write_region, .close = release_region};
    const struct run *run = results->run;

    if (!results->file.field)
        TRY(open_file(results));
    for (size_t i = 0; i < results->region_count; i++) {
        if (results->regions[i].taken)
            continue;
        results->regions[i].taken = true;
        *store = (struct store){.field = run->field,
                                .rows = run->share_shape.rows,
                                .cols = run->share_shape.cols,
                                .operations = &operations,
                                .state = &results->regions[i]};
        return AGDMM_OK;
    }
    return FAIL(AGDMM_FAILED, "the scratch file of results is full, which is a fault of agdmm's");
}

agdmm_status results_make_store(struct results *results, struct store *store)
{
    const struct run *run = results->run;
    struct matrix matrix;

    if (run->plan.rounds.streamed)
        return take_region(results, store);
    TRY(matrix_new(run->field, run->share_shape.rows, run->share_shape.cols, &matrix));
    *store = store_adopt(&matrix);
    return AGDMM_OK;
}

void results_keep(struct results *results, uint32_t share, uint32_t worker, struct store *result)
{
    results_drop(results, share);
    results->workers[share] = worker;
    results->stores[share] = *result;
    *result = (struct store){0};
}

agdmm_status results_keep_copy(struct results *results, uint32_t share, uint32_t worker,
                               const struct matrix *result)
{
    struct store copy;

    TRY(results_make_store(results, &copy));
    results_keep(results, share, worker, &copy);
    return store_write(&results->stores[share], 0, 0, result, 1);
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
