#include "matrix/multiply/pool.h"

#include <sched.h>

#include "support/check.h"
#include "support/naive.h"

TestSuite(pool, .timeout = SUITE_SECONDS);

/* A thread that takes tasks until there are none, and does nothing for them. */
struct helper {
    pthread_t thread;
    struct pool *pool;
    atomic_uint taken;
    struct task last;
};

static void *help(void *argument)
{
    struct helper *helper = argument;

    while (pool_take(helper->pool, &helper->last)) {
        helper->taken++;
        pool_finish(helper->pool);
    }
    return NULL;
}

static struct schedule one_task(bool shares_tasks)
{
    const struct field *field = test_field(3);
    struct schedule schedule =
        schedule_with(kernel_for(CPU_REFERENCE, 3, 0), field, (struct extent){256, 8, 8}, 0, 1);

    cr_assert_eq(schedule_tasks(&schedule), 1);
    schedule.shares_tasks = shares_tasks;
    field_release(field);
    return schedule;
}

Test(pool, a_waiting_thread_gets_half_of_what_remains)
{
    const struct schedule schedule = one_task(true);
    struct pool pool;
    struct helper helper = {.pool = &pool};
    struct task task;

    pool_init(&pool, &schedule);
    cr_assert(pool_take(&pool, &task));
    task.next_leaf = 5;
    pool_share(&pool, &task);
    cr_assert_eq(task.rows, 256, "nobody waits yet");

    cr_assert_eq(pthread_create(&helper.thread, NULL, help, &helper), 0);
    while (pool.waiting == 0)
        sched_yield();
    pool_share(&pool, &task);
    pool_finish(&pool);
    pthread_join(helper.thread, NULL);

    cr_assert_eq(helper.taken, 1);
    cr_assert(task.row == 0 && task.rows == 128);
    cr_assert(helper.last.row == 128 && helper.last.rows == 128 && helper.last.next_leaf == 5);
    cr_assert_not(pool_take(&pool, &task));
    pool_destroy(&pool);
}

Test(pool, the_last_task_to_finish_releases_all_who_wait)
{
    const struct schedule schedule = one_task(true);
    struct pool pool;
    struct helper helpers[3] = {{.pool = &pool}, {.pool = &pool}, {.pool = &pool}};
    struct task task;

    pool_init(&pool, &schedule);
    cr_assert(pool_take(&pool, &task));
    for (size_t i = 0; i < 3; i++)
        cr_assert_eq(pthread_create(&helpers[i].thread, NULL, help, &helpers[i]), 0);
    while (pool.waiting < 3)
        sched_yield();
    pool_finish(&pool);
    for (size_t i = 0; i < 3; i++) {
        pthread_join(helpers[i].thread, NULL);
        cr_assert_eq(helpers[i].taken, 0);
    }
    pool_destroy(&pool);
}

Test(pool, nobody_waits_in_a_short_product)
{
    const struct schedule schedule = one_task(false);
    struct pool pool;
    struct task task;

    pool_init(&pool, &schedule);
    cr_assert(pool_take(&pool, &task));
    cr_assert_not(pool_take(&pool, &task));
    pool_finish(&pool);
    pool_destroy(&pool);
}
