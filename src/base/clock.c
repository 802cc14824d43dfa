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

int clock_condition_init(pthread_cond_t *condition)
{
    pthread_condattr_t attributes;
    int error = pthread_condattr_init(&attributes);

    if (error)
        return error;
    error = pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    if (!error)
        error = pthread_cond_init(condition, &attributes);
    pthread_condattr_destroy(&attributes);
    return error;
}

void clock_condition_wait(pthread_cond_t *condition, pthread_mutex_t *lock, double seconds)
{
    const double deadline = clock_seconds() + fmax(seconds, 0);
    const double whole = floor(deadline);
    const struct timespec until = {.tv_sec = (time_t)whole,
                                   .tv_nsec = (long)((deadline - whole) * 1e9)};

    pthread_cond_timedwait(condition, lock, &until);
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
