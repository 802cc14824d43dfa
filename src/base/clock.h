/* Time, in seconds. */
#ifndef BASE_CLOCK_H
#define BASE_CLOCK_H

/* Never goes back; only differences mean anything. */
double clock_seconds(void);

/* Since 1970, for people to read. */
double clock_calendar_seconds(void);

#endif
