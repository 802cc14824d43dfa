/* Short pieces of text that people type or read. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* A few words returned by value, for use as `printf("%s", text_bytes(n).text)`. */
struct phrase {
    char text[64];
};

/* "1.5 GiB" */
struct phrase text_bytes(size_t bytes);

/* "12 ms", "3.41 s", "2 min 05 s" */
struct phrase text_seconds(double seconds);

/* "" for one thing, "s" otherwise. */
const char *text_plural(size_t count);

/* Reads all of `text` as a decimal number within the bounds. `what` starts the error message. */
agdmm_status text_to_count(const char *what, const char *text, uint64_t least, uint64_t most,
                           uint64_t *count);
agdmm_status text_to_real(const char *what, const char *text, double least, double most,
                          double *real);

/* Reads a size such as 512M, 1.5GiB or 4096. K, M, G and T are powers of 1024, with B or without.
 */
agdmm_status text_to_bytes(const char *what, const char *text, size_t *bytes);

/* Finds the name that a misspelt word was meant to be. Start with {.word = word}. */
struct suggestion {
    const char *word;
    const char *best; /* NULL until some name is close enough */
    size_t distance;
};

void suggestion_consider(struct suggestion *suggestion, const char *name);

/* "; did you mean \"<prefix><best>\"?", or nothing. */
struct phrase suggestion_phrase(const struct suggestion *suggestion, const char *prefix);

/* Replaces control characters and invalid UTF-8 by '?', so that text from outside stays text. */
void text_make_printable(char *text);

#endif
