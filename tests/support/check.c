#include "support/check.h"

#include <stdlib.h>

unsigned test_rounds(unsigned usual)
{
    const char *multiplier = getenv("AGDMM_TEST_MULTIPLIER");

    return multiplier ? usual * (unsigned)strtoul(multiplier, NULL, 10) : usual;
}
