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

/* `outcome` is that of a change to the container: 0, or -1 if it failed. */
static json_t *unless_failed(json_t *container, int outcome)
{
    if (outcome == 0)
        return container;
    json_decref(container);
    return NULL;
}

json_t *json_list_add(json_t *list, json_t *item)
{
    return unless_failed(list, json_array_append_new(list, item));
}

json_t *json_from_numbers(const uint32_t *numbers, size_t count)
{
    json_t *list = json_array();

    for (size_t i = 0; list && i < count; i++)
        list = json_list_add(list, json_integer(numbers[i]));
    return list;
}

json_t *json_from_members(const struct json_member *members)
{
    json_t *object = json_object();

    for (; members->key; members++)
        object = json_with_member(object, members->key, members->value);
    return object;
}

json_t *json_with_member(json_t *object, const char *key, json_t *value)
{
    return unless_failed(object, json_object_set_new(object, key, value));
}

json_t *json_merged(json_t *object, json_t *more)
{
    return unless_failed(object, json_object_update_new(object, more));
}
