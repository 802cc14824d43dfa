/* JSON as people save it: in any Unicode encoding, with comments and trailing commas. */
#ifndef JOB_SPEC_LOOSE_JSON_H
#define JOB_SPEC_LOOSE_JSON_H

#include <jansson.h>

#include "base/error.h"

/* Refuses duplicate keys. An error starts with the line and the column. */
agdmm_status loose_json_parse(const char *bytes, size_t size, json_t **value);

#endif
