/* The standard streams: results go to stdout, messages to stderr. */
#ifndef CLI_PRINT_H
#define CLI_PRINT_H

#include <jansson.h>

#include "base/error.h"

/* Sets the name before each message, and keeps files from getting a closed stream's number. */
void print_start(const char *program_name);

/* One line on stderr, with control characters made harmless. */
void print_message(const char *format, ...) PRINTF_LIKE(1);

/* Prints `document` on stdout and releases it. NULL stands for an allocation that failed. */
agdmm_status print_json(json_t *document);

/* Fails if anything printed on stdout was lost. */
agdmm_status print_flush(void);

#endif
