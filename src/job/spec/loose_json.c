#include "job/spec/loose_json.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "format/text/encoding.h"

static char *past_string(char *quote)
{
    char *at = quote + 1;

    while (*at && *at != '"')
        at += 1 + (*at == '\\' && at[1]);
    return at + (*at == '"');
}

/* The length of the comment, or of the invisible character from a word processor, at `at`. */
static size_t ignorable_length(const char *at)
{
    if (*at == '#' || strncmp(at, "//", 2) == 0)
        return strcspn(at, "\r\n");
    if (strncmp(at, "/*", 2) == 0) {
        const char *end = strstr(at + 2, "*/");
        return end ? (size_t)(end + 2 - at) : 0;
    }
    if (strncmp(at, "\xef\xbb\xbf", 3) == 0 || strncmp(at, "\xe2\x80\x8b", 3) == 0)
        return 3;
    if (strncmp(at, "\xc2\xa0", 2) == 0)
        return 2;
    return strcmp(at, "\x1a") == 0; /* the end of a DOS file */
}

/* Overwrites with spaces what JSON does not allow, so that lines keep their numbers. */
static void blank_extras(char *at)
{
    char *comma = NULL;

    while (*at) {
        size_t length = ignorable_length(at);

        if (length > 0) {
            for (; length > 0; length--, at++)
                *at = *at == '\n' ? '\n' : ' ';
        } else if (strchr(" \t\r\n", *at)) {
            at++;
        } else if (strncmp(at, "/*", 2) == 0) {
            return; /* never closed, which the parser will say */
        } else {
            if (comma && (*at == '}' || *at == ']'))
                *comma = ' ';
            comma = *at == ',' ? at : NULL;
            at = *at == '"' ? past_string(at) : at + 1;
        }
    }
}

static const char *cure_for(const json_error_t *error)
{
    const char *near = strstr(error->text, " near '");

    if (json_error_code(error) == json_error_invalid_utf8)
        return "; save the file as UTF-8";
    if (json_error_code(error) == json_error_duplicate_key)
        return "; keep one of the two";
    if (json_error_code(error) == json_error_numeric_overflow)
        return "; put so large a number in quotes";
    if (strstr(error->text, "escape"))
        return "; write a backslash as \\\\";
    if (near && (near[7] == '\'' || strncmp(near + 7, "\xe2\x80", 2) == 0))
        return "; JSON needs straight double quotes";
    return "";
}

static agdmm_status parse(char *text, json_t **value)
{
    json_error_t error = {0};

    blank_extras(text);
    if (!text[strspn(text, " \t\r\n")])
        return FAIL(AGDMM_BAD_INPUT, "it is empty; see agdmm-manifest(5)");

    *value = json_loads(text, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &error);
    if (*value)
        return AGDMM_OK;
    if (!*error.text || json_error_code(&error) == json_error_out_of_memory)
        return FAIL(AGDMM_NO_MEMORY, "out of memory");
    return FAIL(AGDMM_BAD_INPUT, "line %d, column %d: not valid JSON: %s%s", error.line,
                error.column, error.text, cure_for(&error));
}

agdmm_status loose_json_parse(const char *bytes, size_t size, json_t **value)
{
    char *text;
    size_t length;

    *value = NULL;
    TRY(encoding_clean(bytes, size, &text, &length));

    const agdmm_status status = parse(text, value);
    free(text);
    return status;
}
