/* Time, in seconds. */
#ifndef BASE_CLOCK_H
#define BASE_CLOCK_H

#include <pthread.h>
#include <stdbool.h>

/* Never goes back; only differences mean anything. */
double clock_seconds(void);

/* Since 1970, for people to read. */
double clock_calendar_seconds(void);

/* Makes a condition variable whose waits a change of the date cannot upset. Returns 0 or an errno.
 */
int clock_condition_init(pthread_cond_t *condition);

/* Waits on such a condition for at most `seconds`, which must be finite. The caller holds `lock`.
 */
void clock_condition_wait(pthread_cond_t *condition, pthread_mutex_t *lock, double seconds);

/*
 * Counts the time for which its owner was active. When two readings are further apart than the
 * owner expects, it was suspended or busy elsewhere, and could not have heard from anybody. Leaving
 * that time out keeps it from timing out those that it waits for. {0} starts at the first reading.
 */
struct active_clock {
    double seconds;      /* counted so far */
    double last_reading; /* of the clock that drives it */
    bool started;
};

/* Counts the time since the last reading, but at most `longest_step`. Never goes back. */
void active_clock_advance(struct active_clock *clock, double reading, double longest_step);

/* Counts none of the time since the last reading. */
void active_clock_skip(struct active_clock *clock, double reading);

#endif
