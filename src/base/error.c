#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char message[ERROR_MESSAGE_SIZE];

const char *error_message(void)
{
    return message;
}

/* Builds the text aside, because the arguments and the cause may point into `message`. */
__attribute__((format(printf, 1, 0))) static void compose(const char *format, va_list arguments,
                                                          const char *cause)
{
    char text[ERROR_MESSAGE_SIZE];
    const int saved_errno = errno;
    const int length = vsnprintf(text, sizeof text, format, arguments);

    if (cause && length >= 0 && (size_t)length + 3 < sizeof text) {
        const size_t room = sizeof text - (size_t)length;
        snprintf(text + length, room, ": %.*s", (int)(room - 3), cause);
    }
    memcpy(message, text, strlen(text) + 1);
    errno = saved_errno;
}

static const char *cure_for(int number)
{
    switch (number) {
    case EMFILE:
        return "; raise the limit on open files (ulimit -n) or use fewer workers";
    case EAGAIN: /* from starting a process or a thread */
        return "; raise the limits on processes (ulimit -u) and memory (ulimit -v), or use fewer "
               "workers";
    case ENOSPC:
    case EDQUOT:
        return "; free some space there, or choose another place";
    case EFBIG:
        return "; raise the limit on file size (ulimit -f)";
    case ENOMEM:
        return "; free some memory, or raise the limit on it (ulimit -v)";
    default:
        return "";
    }
}

void error_set(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    compose(format, arguments, NULL);
    va_end(arguments);
}

/* glibc's own strerror_r returns the words. That of POSIX, which musl has, fills the buffer. */
static const char *words_for(int number, char *buffer, size_t size)
{
#ifdef __GLIBC__
    return strerror_r(number, buffer, size);
#else
    return strerror_r(number, buffer, size) == 0 ? buffer : "Unknown error";
#endif
}

void error_set_errno(const char *format, ...)
{
    char words[128];
    char cause[256];
    va_list arguments;

    snprintf(cause, sizeof cause, "%s%s", words_for(errno, words, sizeof words), cure_for(errno));
    va_start(arguments, format);
    compose(format, arguments, cause);
    va_end(arguments);
}

void error_prepend(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    compose(format, arguments, message);
    va_end(arguments);
}
