/* Building JSON. Each function returns NULL if memory ran out, or if a value it takes is NULL. */
#ifndef BASE_JSON_H
#define BASE_JSON_H

#include <jansson.h>

/* Longer than any job, and short enough to keep microseconds in a double. */
#define JOB_LONGEST_SECONDS 1e9

/* As json_string, but bytes that are not UTF-8 become '?', and NULL becomes null. */
json_t *job_json_text(const char *text);

/* A time, to the microsecond. */
json_t *job_json_seconds(double seconds);

/* Takes both, and returns the list. */
json_t *job_json_append(json_t *list, json_t *item);

struct job_member {
    const char *key;
    json_t *value;
};

/* Takes the values of a list that ends with {0}. */
json_t *job_json_object(const struct job_member *members);

#endif
