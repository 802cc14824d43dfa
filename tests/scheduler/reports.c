/* Exact sequences of reports, given to the scheduler one by one. */
#include "base/sizes.h"
#include "scheduler/world.h"
#include "support/check.h"

TestSuite(reports, .timeout = SUITE_SECONDS);

struct tally {
    uint32_t actions[ACTION_FAIL + 1];
    struct scheduler_action assigned;
};

static void drain(struct scheduler *scheduler, double now, struct tally *tally)
{
    struct scheduler_action action;

    while (scheduler_next(scheduler, now, &action)) {
        tally->actions[action.kind]++;
        if (action.kind == ACTION_ASSIGN)
            tally->assigned = action;
    }
}

static void tell(struct scheduler *scheduler, double now, enum report_kind kind, uint32_t worker,
                 struct tally *tally)
{
    assert_ok(scheduler_report(scheduler, now, (struct scheduler_report){kind, .worker = worker}));
    drain(scheduler, now, tally);
}

Test(reports, exit_time_out_and_stale_heartbeat_lose_a_task_once_in_every_order)
{
    static const char *const orders[] = {"eth", "eht", "teh", "the", "het", "hte"};
    const struct scheduler_options options = {
        .code = world_code("uncoded", NULL, 2, "1x1x1", 0), .retries = 1, .listening = true};

    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        struct scheduler *scheduler;
        struct tally tally = {0};
        double now = 0;

        assert_ok(scheduler_new(&options, &scheduler));
        tell(scheduler, now, REPORT_JOINED, 0, &tally);
        for (const char *event = orders[i]; *event; event++) {
            if (*event != 't')
                tell(scheduler, now, *event == 'e' ? REPORT_LEFT : REPORT_ALIVE, 0, &tally);
            while (*event == 't' && scheduler_deadline(scheduler) < 15) {
                now = scheduler_deadline(scheduler);
                drain(scheduler, now, &tally);
            }
        }
        tell(scheduler, now, REPORT_JOINED, 1, &tally);

        cr_assert(tally.actions[ACTION_EVICT] == (strchr(orders[i], 't') < strchr(orders[i], 'e')));
        cr_assert(tally.actions[ACTION_LOSE] == 1 && tally.actions[ACTION_ASSIGN] == 2);
        cr_assert(tally.assigned.worker == 1 && tally.actions[ACTION_FAIL] == 0);
        scheduler_free(scheduler);
    }
}

static void answer(struct scheduler *scheduler, struct scheduler_action task, struct tally *tally)
{
    const struct scheduler_report report = {REPORT_RESULT, .worker = task.worker,
                                            .task = task.task};

    assert_ok(scheduler_report(scheduler, 0, report));
    drain(scheduler, 0, tally);
}

Test(reports, a_result_of_the_round_before_is_ignored_and_its_worker_goes_on)
{
    struct scheduler *scheduler;
    struct tally tally = {0};
    const struct scheduler_options options = {
        .code = world_code("polynomial", "rational", 256, "1x1x1", 2), .listening = true};

    assert_ok(scheduler_new(&options, &scheduler));
    tell(scheduler, 0, REPORT_JOINED, 0, &tally);
    const struct scheduler_action slow = tally.assigned;
    assert_ok(
        scheduler_report(scheduler, 0, (struct scheduler_report){REPORT_BEGAN, .task = slow.task}));
    tell(scheduler, 0, REPORT_JOINED, 1, &tally);
    answer(scheduler, tally.assigned, &tally);
    cr_assert(tally.actions[ACTION_FINISH] == 1 && tally.actions[ACTION_CANCEL] == 1);

    tell(scheduler, 0, REPORT_NEXT_ROUND, 0, &tally);
    const struct scheduler_action fresh = tally.assigned;
    cr_assert(fresh.worker == 1 && fresh.share == slow.share);
    answer(scheduler, slow, &tally);
    cr_assert(tally.actions[ACTION_IGNORE] == 1 && tally.actions[ACTION_FINISH] == 1);
    answer(scheduler, fresh, &tally);
    cr_assert(tally.actions[ACTION_FINISH] == 2 && tally.actions[ACTION_EVICT] == 0);
    scheduler_free(scheduler);
}
