#include "support/check.h"

#include "base/clock.h"

TestSuite(clock, .timeout = SUITE_SECONDS);

Test(clock, an_active_clock_leaves_out_pauses)
{
    struct active_clock clock = {0};

    active_clock_advance(&clock, 100, 1);
    cr_assert_eq(clock.seconds, 0);
    active_clock_advance(&clock, 100.5, 1);
    cr_assert_eq(clock.seconds, 0.5);
    active_clock_advance(&clock, 200, 1);
    cr_assert_eq(clock.seconds, 1.5);
    active_clock_skip(&clock, 300);
    active_clock_advance(&clock, 300.25, 1);
    cr_assert_eq(clock.seconds, 1.75);
}

Test(clock, an_active_clock_never_goes_back)
{
    struct active_clock clock = {0};

    active_clock_advance(&clock, 10, 100);
    active_clock_advance(&clock, 4, 100);
    cr_assert_eq(clock.seconds, 0);
    active_clock_advance(&clock, 11, 100);
    cr_assert_eq(clock.seconds, 1);
}
