/*
 * Errors. A function that can fail returns an agdmm_status and leaves one message for the
 * calling thread. The message names the place, the cause and the cure, with no final period.
 */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include "agdmm.h"

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

enum {
    ERROR_MESSAGE_SIZE = 2048
};

/* `return FAIL(AGDMM_BAD_INPUT, "%s: no such row", path);` */
#define FAIL(status, ...) (error_set(__VA_ARGS__), (status))

/* As FAIL, followed by the system's words for errno, and the cure where errno implies one. */
#define FAIL_ERRNO(status, ...) (error_set_errno(__VA_ARGS__), (status))

/* Passes a failure on, with "<context>: " before its message. */
#define FAIL_WITHIN(status, ...) (error_prepend(__VA_ARGS__), (status))

/* Returns a failure to the caller. For functions that hold nothing to clean up. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const agdmm_status try_status = (call);                                                    \
        if (try_status != AGDMM_OK)                                                                \
            return try_status;                                                                     \
    } while (0)

/* The calling thread's message. It may be an argument of the functions below. */
const char *error_message(void);

void error_set(const char *format, ...) PRINTF_LIKE(1);
void error_set_errno(const char *format, ...) PRINTF_LIKE(1);
void error_prepend(const char *format, ...) PRINTF_LIKE(1);

#endif
