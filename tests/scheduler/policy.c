/* Each point of the scheduler's policy, as one job whose faults are chosen to show it. */
#include <math.h>

#include "base/sizes.h"
#include "scheduler/world.h"
#include "support/check.h"

TestSuite(policy, .timeout = SUITE_SECONDS);

/* Each test has a process of its own, and so a fresh one of these. */
static struct scenario job;
static const struct ending *ending;

static const struct code *hermitian(void)
{
    return world_code("polynomial", "hermitian", 16, "4x1x4", 40);
}

static const struct code *reed_solomon(const char *split, uint32_t shares)
{
    return world_code("polynomial", "rational", 256, split, shares);
}

static const struct code *uncoded(const char *split)
{
    return world_code("uncoded", NULL, 2, split, 0);
}

/* Tasks take ten seconds, and all else no time. */
static void set_up(const struct code *code, uint32_t local, uint32_t remote, uint32_t retries)
{
    job = (struct scenario){.options = {.code = code,
                                        .retries = retries,
                                        .local_workers = local,
                                        .slots = local + 1,
                                        .listening = remote > 0},
                            .remote_workers = remote,
                            .task_seconds = 10};
}

static void afflict(uint32_t first, uint32_t count, enum fault fault)
{
    for (uint32_t worker = first; worker < first + count; worker++)
        job.characters[worker].fault = fault;
}

static void run(void)
{
    ending = world_run(&job);
    cr_assert(!ending->referee.violation, "broken rule: %s", ending->referee.violation);
}

static void assert_finishes_within(double seconds)
{
    run();
    cr_assert(ending->referee.finished, "%s", ending->reason);
    cr_assert(ending->seconds <= seconds, "took %g s, not %g", ending->seconds, seconds);
}

static void assert_fails_within(double seconds, const char *words)
{
    run();
    cr_assert(strstr(ending->reason, words), "no \"%s\" in: %s", words, ending->reason);
    cr_assert(ending->seconds <= seconds, "took %g s, not %g", ending->seconds, seconds);
}

#define assert_count(kind, count)                                                                  \
    cr_assert(ending->referee.actions[kind] == (count), "%u of %s, not %u",                        \
              ending->referee.actions[kind], #kind, (unsigned)(count))

Test(policy, one_worker_computes_exactly_the_shortest_prefix_in_order)
{
    const struct code *codes[] = {hermitian(), world_code("matdot", "rational", 16, "1x4x1", 12),
                                  world_code("product", NULL, 2, "3x1x3", 16)};

    for (size_t i = 0; i < 2 * COUNT_OF(codes); i++) {
        const uint32_t local = i % 2;
        uint32_t prefix;
        assert_ok(code_shortest_prefix(codes[i / 2], &prefix));
        set_up(codes[i / 2], local, 1 - local, 2);
        job.jitter = 3;
        assert_finishes_within(INFINITY);
        assert_count(ACTION_ASSIGN, prefix);
        assert_count(ACTION_PREPARE, local * prefix);
        for (uint32_t task = 0; task < prefix; task++)
            cr_assert(ending->referee.tasks[task].share == task);
    }
}

Test(policy, every_idle_worker_gets_an_unused_share)
{
    set_up(hermitian(), 40, 0, 0);
    job.options.processors = 2;
    assert_finishes_within(10);
    assert_count(ACTION_ASSIGN, 40);
}

Test(policy, a_share_that_can_raise_the_rank_goes_first)
{
    set_up(world_code("replicated", NULL, 2, "2x1x2", 8), 1, 0, 0);
    job.dropped = 1 << 2;
    assert_finishes_within(50);
    assert_count(ACTION_ASSIGN, 5);
}

Test(policy, workers_that_share_processors_compute_no_spare_at_the_end)
{
    set_up(reed_solomon("3x1x3", 14), 2, 0, 2);
    job.jitter = 0.2;
    job.options.processors = 2;
    assert_finishes_within(60);
    assert_count(ACTION_ASSIGN, 9);

    job.options.processors = 0;
    assert_finishes_within(60);
    assert_count(ACTION_ASSIGN, 10);
}

Test(policy, the_spare_that_was_held_back_goes_out_when_a_task_lags)
{
    set_up(reed_solomon("2x1x1", 3), 2, 0, 0);
    job.options.processors = 2;
    afflict(0, 1, FAULT_CRAWL);
    assert_finishes_within(23.5);
}

Test(policy, encoding_and_transfers_overlap_products)
{
    set_up(uncoded("2x1x4"), 1, 0, 0);
    job.prepare_seconds = 5;
    assert_finishes_within(85);

    set_up(uncoded("2x1x4"), 0, 1, 0);
    job.transfer_seconds = 5;
    assert_finishes_within(85);
}

Test(policy, an_idle_worker_takes_over_a_queued_task_at_no_retry)
{
    set_up(uncoded("2x1x1"), 0, 2, 0);
    job.characters[1].joins = 1;
    assert_finishes_within(11);
    assert_count(ACTION_ASSIGN, 3);
}

Test(policy, a_queued_task_that_is_about_to_begin_is_not_sent_again)
{
    set_up(uncoded("3x1x1"), 0, 2, 0);
    job.transfer_seconds = 5;
    job.characters[0].slowness = 1.1;
    assert_finishes_within(27);
    assert_count(ACTION_ASSIGN, 3);
}

Test(policy, spares_do_not_crowd_the_link)
{
    set_up(reed_solomon("3x1x3", 30), 0, 8, 0);
    job.transfer_seconds = 5;
    job.task_seconds = 1;
    assert_finishes_within(7);
    cr_assert(ending->referee.actions[ACTION_ASSIGN] <= 10);
}

Test(policy, finish_threshold_takes_exactly_that_many_results)
{
    set_up(hermitian(), 40, 0, 0);
    job.options.finish = FINISH_THRESHOLD;
    assert_finishes_within(10);
    assert_count(ACTION_ACCEPT, 28);
}

Test(policy, faults_within_the_tolerance_cost_nothing)
{
    const enum fault faults[] = {FAULT_NO_JOIN, FAULT_STILLBORN, FAULT_CRASH,  FAULT_FREEZE,
                                 FAULT_STALL,   FAULT_CRAWL,     FAULT_ENDLESS};
    const struct code *code = hermitian();

    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        set_up(code, 40, 0, 2);
        afflict(3, 12, faults[i]);
        assert_finishes_within(10);
        assert_count(ACTION_EVICT, 0);
        cr_assert(ending->referee.repeats == 0);
    }
}

Test(policy, stalled_workers_that_hold_every_slot_lose_them_in_a_second)
{
    for (enum fault fault = FAULT_FREEZE; fault <= FAULT_STALL; fault++) {
        set_up(hermitian(), 40, 0, 0);
        job.options.slots = 4;
        job.task_seconds = 0.01;
        afflict(0, 12, fault);
        assert_finishes_within(3.5);
    }
}

Test(policy, a_slow_worker_yields_its_slot)
{
    for (enum fault fault = FAULT_CRAWL; fault <= FAULT_ENDLESS; fault++) {
        set_up(reed_solomon("5x1x8", 41), 3, 0, 0);
        job.options.slots = 2;
        afflict(0, 1, fault);
        assert_finishes_within(240);
        assert_count(ACTION_EVICT, fault == FAULT_ENDLESS);
    }
}

Test(policy, frozen_workers_that_hold_every_slot_are_evicted_beyond_the_tolerance_too)
{
    set_up(uncoded("2x1x2"), 4, 0, 1);
    job.options.slots = 2;
    afflict(0, 2, FAULT_FREEZE);
    assert_finishes_within(40);
    assert_count(ACTION_EVICT, 2);
}

Test(policy, the_only_worker_is_soon_replaced_if_the_code_can_spare_its_share)
{
    set_up(reed_solomon("2x1x1", 3), 1, 0, 0);
    job.task_seconds = 0.01;
    afflict(0, 1, FAULT_STALL);
    assert_finishes_within(3.5);
}

Test(policy, any_twelve_dropped_shares_need_no_retry)
{
    const struct code *code = hermitian();

    for (uint32_t first = 0; first <= 28; first++) {
        set_up(code, 1 + first % 5, 0, 0);
        job.options.finish = first % 2 ? FINISH_RANK : FINISH_THRESHOLD;
        job.dropped = UINT64_C(0xfff) << first;
        assert_finishes_within(400);
    }
}

Test(policy, with_no_retries_a_job_fails_as_soon_as_it_must_and_says_why)
{
    set_up(reed_solomon("2x1x4", 10), 1, 0, 0);
    job.dropped = 7;
    assert_fails_within(
        30, "3 of 10 shares were lost or wrong with --retries 0, and the other 7 cannot "
            "determine AB; the code's threshold is 8");
    cr_assert(strstr(ending->reason, "raise --retries"));
}

Test(policy, a_lost_share_is_issued_again_as_often_as_retries_allows)
{
    set_up(uncoded("2x1x1"), 2, 0, 3);
    job.dropped = 1;
    assert_fails_within(40, "1 of 2 shares was lost or wrong with --retries 3");
    cr_assert(ending->referee.shares[0].issues == 4);
}

Test(policy, an_uncoded_job_speculates_on_an_overdue_task)
{
    for (enum fault fault = FAULT_FREEZE; fault <= FAULT_ENDLESS; fault++) {
        set_up(uncoded("2x1x4"), 8, 0, 2);
        afflict(5, 1, fault);
        assert_finishes_within(25.5);
        cr_assert(ending->referee.repeats == 1);
    }
}

Test(policy, one_sound_worker_is_enough)
{
    for (enum fault fault = FAULT_NO_PROCESS; fault < FAULT_LIE; fault++) {
        set_up(uncoded("2x1x3"), 4, 0, 1);
        afflict(1, MOST_WORKERS - 1, fault);
        assert_finishes_within(100);
    }
}

Test(policy, a_worker_that_fails_at_once_does_not_spend_the_shares)
{
    set_up(reed_solomon("4x1x4", 22), 2, 0, 0);
    afflict(0, 1, FAULT_GIVE_UP);
    assert_finishes_within(160);

    job.jitter = 5;
    assert_finishes_within(6 * 160);
}

Test(policy, dead_and_frozen_workers_are_replaced)
{
    for (enum fault fault = FAULT_NO_PROCESS; fault <= FAULT_STALL; fault++) {
        set_up(uncoded("2x1x1"), 2, 0, 1);
        afflict(0, 2, fault);
        assert_finishes_within(60);
    }
}

Test(policy, when_every_worker_and_replacement_is_faulty_the_job_fails)
{
    for (enum fault fault = FAULT_NO_PROCESS; fault <= FAULT_STALL; fault++) {
        set_up(uncoded("2x1x1"), 2, 0, 100);
        afflict(0, MOST_WORKERS, fault);
        assert_fails_within(200, "no worker is left after 0 results: 6 replacements");
        assert_count(ACTION_SPAWN, 8);
    }
}

Test(policy, replacements_go_on_while_results_come)
{
    set_up(uncoded("4x1x4"), 1, 0, 5);
    for (uint32_t worker = 0; worker < MOST_WORKERS; worker++)
        job.characters[worker] = (struct character){.fault = FAULT_CRASH, .good_tasks = 1};
    assert_finishes_within(240);
    assert_count(ACTION_SPAWN, 16);
}

Test(policy, a_killed_worker_that_is_never_reaped_keeps_its_slot_and_hangs_nothing)
{
    set_up(uncoded("2x1x1"), 2, 0, 2);
    job.options.slots = 1;
    job.reap_seconds = INFINITY;
    afflict(0, 1, FAULT_FREEZE);
    assert_fails_within(40, "hold every slot");
}

Test(policy, a_job_with_no_workers_says_so)
{
    set_up(uncoded("1x1x1"), 0, 0, 2);
    assert_fails_within(0, "--workers");
}

Test(policy, a_job_that_listens_waits_for_its_first_worker)
{
    set_up(uncoded("1x1x1"), 0, 1, 0);
    job.characters[0].joins = 1000;
    assert_finishes_within(1010);
}

Test(policy, hour_long_shares_are_no_failure)
{
    set_up(uncoded("2x1x2"), 3, 0, 2);
    job.task_seconds = 3600;
    job.jitter = 0.3;
    assert_finishes_within(2 * 1.3 * 3600);
    assert_count(ACTION_ASSIGN, 4);
}

Test(policy, workers_that_all_crawl_are_left_to_finish)
{
    set_up(uncoded("2x1x2"), 4, 0, 2);
    afflict(0, 4, FAULT_CRAWL);
    assert_finishes_within(1000);
    assert_count(ACTION_ASSIGN, 4);
}

Test(policy, a_long_transfer_is_not_a_dead_worker)
{
    set_up(uncoded("2x1x1"), 1, 1, 0);
    job.task_seconds = 0.01;
    job.transfer_seconds = 3600;
    job.characters[1].joins = 1;
    assert_finishes_within(3601);
    assert_count(ACTION_LOSE, 0);
}

Test(policy, sixty_four_workers_on_two_loaded_processors_are_left_alone)
{
    set_up(uncoded("8x1x8"), 64, 0, 2);
    job.options.processors = 2;
    job.task_seconds = 100;
    job.jitter = 0.4;
    job.heartbeat_seconds = 15;
    for (uint32_t worker = 0; worker < 64; worker++)
        job.characters[worker].joins = 0.3 * worker;
    assert_finishes_within(170);
    assert_count(ACTION_SPAWN, 64);
    assert_count(ACTION_LOSE, 0);
}

Test(policy, a_pause_of_the_tracker_evicts_nobody)
{
    set_up(uncoded("2x1x2"), 4, 0, 0);
    job.pause_at = 2;
    job.pause_seconds = 3600;
    assert_finishes_within(3620);
    assert_count(ACTION_LOSE, 0);
}

Test(policy, a_worker_that_dies_after_the_last_needed_result_changes_nothing)
{
    set_up(reed_solomon("2x1x1", 4), 4, 0, 0);
    job.kills_at_finish = true;
    assert_finishes_within(10);
    assert_count(ACTION_LOSE, 0);
    assert_count(ACTION_SPAWN, 4);
}

Test(policy, late_and_second_results_are_ignored)
{
    set_up(reed_solomon("2x1x4", 12), 5, 0, 0);
    job.echo_chance = 1;
    assert_finishes_within(20);
    assert_count(ACTION_ACCEPT, 8);
    cr_assert(ending->referee.actions[ACTION_IGNORE] > 2);
}

Test(policy, a_worker_with_a_wrong_result_is_banned_and_the_job_goes_on)
{
    set_up(reed_solomon("2x1x2", 8), 0, 2, 0);
    afflict(0, 1, FAULT_LIE);
    assert_finishes_within(INFINITY);
    cr_assert(ending->referee.bans == 1);
    assert_count(ACTION_FINISH, 2);
}

Test(policy, workers_killed_for_decoding_cost_neither_retries_nor_replacements)
{
    set_up(reed_solomon("1x1x1", 8), 8, 0, 0);
    job.kills_at_finish = true;
    afflict(0, 1, FAULT_LIE);
    afflict(8, 8 + 17, FAULT_STILLBORN);
    assert_finishes_within(INFINITY);
    assert_count(ACTION_SPAWN, 8 + 8 + 18);
}

Test(policy, results_discarded_as_redundant_are_issued_again_at_no_retry)
{
    set_up(world_code("replicated", NULL, 2, "2x1x1", 4), 4, 0, 0);
    afflict(0, 1, FAULT_LIE);
    job.characters[1].slowness = job.characters[3].slowness = 1.1;
    assert_finishes_within(INFINITY);
    cr_assert(ending->referee.shares[2].issues == 2);
}

Test(policy, restored_results_are_not_computed_again)
{
    set_up(uncoded("2x1x2"), 2, 0, 0);
    job.restored = 0xb;
    assert_finishes_within(10);
    assert_count(ACTION_ASSIGN, 1);

    job.restored = 0xf;
    assert_finishes_within(0);
    assert_count(ACTION_SPAWN, 0);

    job.restored_wrong = 2;
    assert_finishes_within(INFINITY);
    assert_count(ACTION_ASSIGN, 1);
}
