/*
 * Any C string in JSON, exactly. A path need not be UTF-8, which JSON's strings must be; such
 * text is written as {"hex": "..."}.
 */
#ifndef JOB_SPEC_EXACT_TEXT_H
#define JOB_SPEC_EXACT_TEXT_H

#include <jansson.h>
#include <stdbool.h>

#include "base/error.h"

/* JSON's null for NULL. NULL if memory ran out. */
json_t *exact_text_to_json(const char *text);

/* Whether the value is a string, or well-formed text in hexadecimal. */
bool json_is_exact_text(const json_t *value);

/* A new string from such a value. NULL if memory ran out. */
char *exact_text_from_json(const json_t *value);

#endif
