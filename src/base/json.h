/* Building JSON. Each function returns NULL if memory ran out, or if a value it takes is NULL. */
#ifndef BASE_JSON_H
#define BASE_JSON_H

#include <jansson.h>

/* Longer than any job, and short enough to keep microseconds in a double. */
#define JSON_LONGEST_SECONDS 1e9

/* As json_string, but bytes that are not UTF-8 become '?', and NULL becomes null. */
json_t *json_from_text(const char *text);

/* A time, to the microsecond. */
json_t *json_from_seconds(double seconds);

/* Takes both, and returns the list. */
json_t *json_list_add(json_t *list, json_t *item);

struct json_member {
    const char *key;
    json_t *value;
};

/* Takes the values of a list that ends with {0}. */
json_t *json_from_members(const struct json_member *members);

#endif
