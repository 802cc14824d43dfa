/*
 * Building JSON. Each function takes over the references to the values that it is given. It
 * returns NULL if memory ran out or if such a value is NULL, so one check at the end is enough.
 */
#ifndef BASE_JSON_H
#define BASE_JSON_H

#include <jansson.h>
#include <stdint.h>

/* Longer than any job, and short enough to keep microseconds in a double. */
#define JSON_LONGEST_SECONDS 1e9

/* As json_string, but bytes that are not UTF-8 become '?', and NULL becomes null. */
json_t *json_from_text(const char *text);

/* A time, to the microsecond. */
json_t *json_from_seconds(double seconds);

json_t *json_from_numbers(const uint32_t *numbers, size_t count);

/* Returns the list, with the item at its end. */
json_t *json_list_add(json_t *list, json_t *item);

struct json_member {
    const char *key;
    json_t *value;
};

/* An object, from members that end with {0}. */
json_t *json_from_members(const struct json_member *members);

/* Each returns the object, with one more member or with all those of `more`. */
json_t *json_with_member(json_t *object, const char *key, json_t *value);
json_t *json_merged(json_t *object, json_t *more);

#endif
