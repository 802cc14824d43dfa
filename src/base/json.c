#include "base/json.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"

json_t *json_from_text(const char *text)
{
    json_t *value = text ? json_string(text) : json_null();
    if (value || !text)
        return value;

    char *copy = memory_string(text);
    if (copy)
        text_make_printable(copy);
    value = json_string(copy);
    free(copy);
    return value;
}

json_t *json_from_seconds(double seconds)
{
    return json_real(seconds > 0 ? round(fmin(seconds, JSON_LONGEST_SECONDS) * 1e6) / 1e6 : 0);
}

json_t *json_list_add(json_t *list, json_t *item)
{
    if (json_array_append_new(list, item) == 0)
        return list;
    json_decref(list);
    return NULL;
}

json_t *json_from_members(const struct json_member *members)
{
    json_t *object = json_object();
    int failed = 0;

    for (; members->key; members++)
        failed |= json_object_set_new(object, members->key, members->value);
    if (!failed)
        return object;
    json_decref(object);
    return NULL;
}
