#include "matrix/multiply/pool.h"

#include "base/sizes.h"

void pool_init(struct pool *pool, const struct schedule *schedule)
{
    *pool = (struct pool){.schedule = schedule,
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .changed = PTHREAD_COND_INITIALIZER};
}

void pool_destroy(struct pool *pool)
{
    pthread_cond_destroy(&pool->changed);
    pthread_mutex_destroy(&pool->lock);
}

static struct task scheduled_task(const struct schedule *schedule, size_t index)
{
    const struct extent leaf = schedule->leaf;
    const size_t strips = divide_up(leaf.cols, schedule->task_cols);
    const size_t row = index / strips * schedule->block.rows;
    const size_t col = index % strips * schedule->task_cols;

    return (struct task){.row = row,
                         .col = col,
                         .rows = size_min(schedule->block.rows, leaf.rows - row),
                         .cols = size_min(schedule->task_cols, leaf.cols - col)};
}

static bool take_spare(struct pool *pool, struct task *task)
{
    pool->waiting++;
    while (!pool->has_spare && pool->busy > 0)
        pthread_cond_wait(&pool->changed, &pool->lock);
    pool->waiting--;
    if (!pool->has_spare)
        return false;
    *task = pool->spare;
    pool->has_spare = false;
    return true;
}

bool pool_take(struct pool *pool, struct task *task)
{
    bool taken = true;

    pthread_mutex_lock(&pool->lock);
    if (pool->handed_out < schedule_tasks(pool->schedule))
        *task = scheduled_task(pool->schedule, pool->handed_out++);
    else
        taken = pool->schedule->shares_tasks && take_spare(pool, task);
    pool->busy += taken;
    pthread_mutex_unlock(&pool->lock);
    return taken;
}

void pool_finish(struct pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    if (--pool->busy == 0)
        pthread_cond_broadcast(&pool->changed);
    pthread_mutex_unlock(&pool->lock);
}

void pool_share(struct pool *pool, struct task *task)
{
    if (pool->waiting == 0)
        return;
    pthread_mutex_lock(&pool->lock);
    if (pool->waiting > 0 && !pool->has_spare &&
        task_halve(task, pool->schedule->kernel, &pool->spare)) {
        pool->has_spare = true;
        pthread_cond_signal(&pool->changed);
    }
    pthread_mutex_unlock(&pool->lock);
}
