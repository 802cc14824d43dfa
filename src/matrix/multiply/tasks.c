#include "matrix/multiply/tasks.h"

#include <fenv.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "base/threads/parallel.h"
#include "matrix/multiply/blocking.h"
#include "matrix/multiply/pool.h"

#define HUGE_PAGE ((size_t)2 << 20)

struct work {
    struct recipe recipe;
    struct pool pool;
    const struct multiply_options *options;
    uint8_t *scratch; /* for each thread, the room for its batches and then its blocks */
    size_t thread_bytes;
    atomic_bool cancelled;
};

static void run_thread(void *context, size_t index, uint32_t thread)
{
    (void)index;

    struct work *work = context;
    const struct schedule *schedule = work->recipe.schedule;
    uint8_t *room = work->scratch + thread * work->thread_bytes;
    uint8_t *blocks = room + batch_room_bytes(schedule, work->recipe.c->field);
    struct batch_cursor cursor;

    batch_cursor_init(&cursor, &work->recipe, room);
    while (pool_take(&work->pool, &cursor.task)) {
        while (!work->cancelled && batch_remains(&cursor)) {
            pool_share(&work->pool, &cursor.task);
            if (!blocking_multiply(schedule, batch_next(&cursor), blocks, work->options))
                work->cancelled = true;
        }
        pool_finish(&work->pool);
    }
}

/* New threads inherit the rounding mode, which a program that uses the library may have changed. */
static agdmm_status run_tasks(struct work *work)
{
    const struct schedule *schedule = work->recipe.schedule;
    const int rounding = fegetround();

    if (schedule->kernel->prepare)
        TRY(schedule->kernel->prepare(schedule->threads));
    fesetround(FE_TONEAREST);
    pool_init(&work->pool, schedule);
    parallel_for(schedule->threads, schedule->threads, run_thread, work);
    pool_destroy(&work->pool);
    fesetround(rounding);
    return work->cancelled ? FAIL(AGDMM_CANCELLED, "the product was cancelled") : AGDMM_OK;
}

static size_t thread_bytes(const struct schedule *schedule, const struct field *field)
{
    return batch_room_bytes(schedule, field) +
           blocking_scratch_bytes(schedule, field->characteristic);
}

/* One huge page is cheaper to touch first than a few dozen small ones, unless the work is tiny. */
size_t tasks_scratch_bytes(const struct schedule *schedule, const struct field *field)
{
    const size_t bytes = schedule->threads * thread_bytes(schedule, field);

    if (bytes >= HUGE_PAGE / 16 && !schedule->is_brief)
        return round_up(bytes, HUGE_PAGE);
    return bytes;
}

agdmm_status tasks_multiply(struct matrix *c, const struct matrix *a, const struct matrix *b,
                            const struct schedule *schedule, const struct multiply_options *options)
{
    const size_t scratch_bytes = tasks_scratch_bytes(schedule, c->field);
    struct work work = {.recipe = {.a = a, .b = b, .c = c, .schedule = schedule},
                        .options = options,
                        .thread_bytes = thread_bytes(schedule, c->field)};

    TRY(formula_make(c->field, &work.recipe.formula));
    work.scratch = memory_block(scratch_bytes);
    if (!work.scratch)
        return AGDMM_NO_MEMORY;

    const agdmm_status status = run_tasks(&work);
    memory_block_free(work.scratch, scratch_bytes);
    return status;
}
