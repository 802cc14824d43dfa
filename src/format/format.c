#include "format/format.h"

#include <stdio.h>
#include <string.h>

/* The order settles which format gets an extension, or a file, that several could claim. */
const struct format *const formats[] = {
#define FORMAT(name) &format_##name,
#include "format/text_formats.def"

#include "format/binary_formats.def"
#undef FORMAT
    NULL,
};

static bool is_listed(const char *list, struct span wanted)
{
    struct span rest = span_of(list ? list : "");

    while (!span_is_empty(rest))
        if (span_is(wanted, span_phrase(span_take_word(&rest)).text))
            return true;
    return false;
}

agdmm_status format_by_name(const char *name, const struct format **format)
{
    struct suggestion suggestion = {.word = name};
    char names[256] = "";

    for (const struct format *const *each = formats; (*format = *each); each++) {
        if (span_is(span_of(name), (*each)->name) || is_listed((*each)->aliases, span_of(name)))
            return AGDMM_OK;
        suggestion_consider(&suggestion, (*each)->name);
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", *names ? ", " : "",
                 (*each)->name);
    }
    return FAIL(AGDMM_BAD_INPUT, "unknown format \"%s\" (the formats are %s)%s", name, names,
                suggestion_phrase(&suggestion, "").text);
}

/* Removes the extension from the path and returns it, without its dot. */
static struct span take_extension(struct span *path)
{
    const uint8_t *dot = memrchr(path->start, '.', span_length(*path));
    const struct span extension = {dot ? dot + 1 : path->end, path->end};

    if (dot)
        path->end = dot;
    return extension;
}

bool format_path_is_gzip(const char *path)
{
    struct span rest = span_of(path);

    return span_is(take_extension(&rest), "gz");
}

bool format_claims_path(const struct format *format, const char *path)
{
    struct span rest = span_of(path);

    if (format_path_is_gzip(path))
        take_extension(&rest);
    return is_listed(format->extensions, take_extension(&rest));
}

const struct format *format_by_path(const char *path, const struct format *usual)
{
    if (usual && format_claims_path(usual, path))
        return usual;
    for (const struct format *const *format = formats; *format; format++)
        if (format_claims_path(*format, path))
            return *format;
    return usual;
}

agdmm_status format_require_conway(const struct field *field)
{
    const struct field *conway;
    agdmm_status status = field_new(field->order, NULL, &conway);

    if (status == AGDMM_OK && !field_equal(field, conway))
        status = FAIL(AGDMM_BAD_INPUT,
                      "a MeatAxe file over %s implies the modulus %s, so entries modulo %s would "
                      "be misread; write .agdmm, .mtx or .npy",
                      field->name, conway->modulus_text, field->modulus_text);
    field_release(conway);
    return status;
}
