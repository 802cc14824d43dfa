/* The median of the latest few measurements, which a few outliers do not move. */
#ifndef BASE_RECENT_H
#define BASE_RECENT_H

#include <stddef.h>

enum {
    RECENT_KEPT = 31
};

/* {0} has none. */
struct recent {
    double median; /* 0 before the first */
    double values[RECENT_KEPT];
    size_t count;
};

void recent_add(struct recent *recent, double value);

#endif
