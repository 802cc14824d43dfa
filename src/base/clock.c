#include "base/clock.h"

#include <math.h>
#include <time.h>

static double read_clock(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

double clock_seconds(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

double clock_calendar_seconds(void)
{
    return read_clock(CLOCK_REALTIME);
}

void active_clock_advance(struct active_clock *clock, double reading, double longest_step)
{
    if (clock->started && !(reading > clock->last_reading))
        return;
    if (clock->started)
        clock->seconds += fmin(reading - clock->last_reading, longest_step);
    clock->last_reading = reading;
    clock->started = true;
}

void active_clock_skip(struct active_clock *clock, double reading)
{
    active_clock_advance(clock, reading, 0);
}
