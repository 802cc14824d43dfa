#include "job/spec/exact_text.h"

#include <stdlib.h>
#include <string.h>

#include "base/json.h"
#include "base/memory.h"

static char byte_at(const char *digits, size_t index)
{
    const char pair[] = {digits[2 * index], digits[2 * index + 1], '\0'};

    return (char)strtoul(pair, NULL, 16);
}

json_t *exact_text_to_json(const char *text)
{
    json_t *value = text ? json_string(text) : json_null();
    if (value || !text)
        return value;

    const size_t length = strlen(text);
    char *digits = memory_array(length + 1, 2);
    if (!digits)
        return NULL;
    for (size_t i = 0; i < length; i++)
        snprintf(digits + 2 * i, 3, "%02x", (unsigned char)text[i]);
    value = json_with_member(json_object(), "hex", json_string(digits));
    free(digits);
    return value;
}

bool json_is_exact_text(const json_t *value)
{
    const char *digits = json_string_value(json_object_get(value, "hex"));
    if (!digits || json_object_size(value) != 1)
        return json_is_string(value);

    const size_t length = strspn(digits, "0123456789abcdefABCDEF");
    if (digits[length] || length % 2 != 0)
        return false;
    for (size_t i = 0; i < length / 2; i++)
        if (byte_at(digits, i) == '\0')
            return false;
    return true;
}

char *exact_text_from_json(const json_t *value)
{
    if (json_is_string(value))
        return memory_string(json_string_value(value));

    const char *digits = json_string_value(json_object_get(value, "hex"));
    const size_t length = strlen(digits) / 2;
    char *text = memory_array(length + 1, 1);
    for (size_t i = 0; text && i < length; i++)
        text[i] = byte_at(digits, i);
    return text;
}
