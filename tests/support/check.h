/* Assertions and limits that every Criterion suite uses. */
#ifndef TESTS_SUPPORT_CHECK_H
#define TESTS_SUPPORT_CHECK_H

#include <criterion/criterion.h>
#include <string.h>

#include "base/error.h"

/* The time limit of every suite. It only ends a hang: no test measures speed. */
#define SUITE_SECONDS 240

#define assert_ok(call) cr_assert((call) == AGDMM_OK, "%s: %s", #call, error_message())

/* The call fails with this status, and its message contains these words. */
#define assert_fails(call, status, words)                                                          \
    do {                                                                                           \
        cr_assert((call) == (status), "%s did not return %s", #call, #status);                     \
        cr_assert(strstr(error_message(), words), "no \"%s\" in: %s", words, error_message());     \
    } while (0)

/* The rounds of a random test: `usual` times AGDMM_TEST_MULTIPLIER, which makes it a soak. */
unsigned test_rounds(unsigned usual);

#endif
