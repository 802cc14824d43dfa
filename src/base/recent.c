#include "base/recent.h"

#include "base/sizes.h"

void recent_add(struct recent *recent, double value)
{
    double sorted[RECENT_KEPT] = {0};

    recent->values[recent->count++ % RECENT_KEPT] = value;

    const size_t count = size_min(recent->count, RECENT_KEPT);
    for (size_t i = 0; i < count; i++) {
        size_t position = i;
        for (; position > 0 && sorted[position - 1] > recent->values[i]; position--)
            sorted[position] = sorted[position - 1];
        sorted[position] = recent->values[i];
    }
    recent->median = sorted[count / 2];
}
