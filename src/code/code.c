#include "code/code.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/json.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "code/constructions/constructions.h"
#include "code/refusal.h"
#include "code/schemes.h"
#include "code/span.h"

static void forget_curve(struct code *code)
{
    curve_free(code->geometry);
    degrees_free(&code->degrees);
    code->geometry = NULL;
    code->degrees = (struct degrees){0};
    code->threshold = 0;
}

void code_free(struct code *code)
{
    if (!code)
        return;
    forget_curve(code);
    free(code->encode_a);
    free(code->encode_b);
    free(code->expansion);
    free(code->share_places);
    field_release(code->field);
    free(code);
}

/* The fewest shares that meet the request, for a code with this threshold. */
static size_t shares_needed(const struct code_request *request, size_t threshold)
{
    return size_max(request->shares, threshold + (request->has_tolerate ? request->tolerate : 0));
}

static agdmm_status find_threshold(struct code *code, const struct code_request *request,
                                   const char *curve)
{
    const struct scheme *scheme = scheme_named(code->scheme);

    forget_curve(code);
    TRY(curve_new(code->field, curve, &code->geometry));
    code->curve = code->geometry->name;
    TRY(scheme->outline_on_curve(
        code, request->construction ? scheme_construction(scheme, request->construction) : NULL));
    code->proven = code->threshold == least_threshold(code->geometry->semigroup, code->split);
    return AGDMM_OK;
}

/* Takes the first curve that is long enough. If none is, it leaves the one that came closest. */
static agdmm_status choose_curve(struct code *code, const struct code_request *request)
{
    const size_t least = shares_needed(request, split_products(code->split));
    struct curve_entry *entries;
    size_t count;
    TRY(curve_catalogue(code->field, &entries, &count));

    size_t closest = 0, least_lack = SIZE_MAX;
    agdmm_status status = AGDMM_OK;
    for (size_t index = 0; index < count && least_lack > 0 && status == AGDMM_OK; index++) {
        const size_t places = size_min(entries[index].places, CODE_MAX_SHARES);
        size_t needed = least;
        if (places >= least) {
            status = find_threshold(code, request, entries[index].name);
            needed = shares_needed(request, code->threshold);
        }
        const size_t lack = needed > places ? needed - places : 0;
        if (lack < least_lack) {
            least_lack = lack;
            closest = index;
        }
    }
    if (status == AGDMM_OK && least_lack > 0)
        status = find_threshold(code, request, entries[closest].name);
    free(entries);
    return status;
}

static agdmm_status outline_on_curve(struct code *code, const struct code_request *request)
{
    TRY(request->curve ? find_threshold(code, request, request->curve)
                       : choose_curve(code, request));

    const uint32_t places = usable_places(code->geometry);
    const size_t needed = shares_needed(request, code->threshold);
    if (needed > places)
        return refuse_short_curve(code, request);
    if (request->shares != 0 && request->shares < code->threshold)
        return refuse_few_shares(code, request);

    if (request->shares != 0)
        code->shares = request->shares;
    else if (request->has_tolerate)
        code->shares = (uint32_t)needed;
    else
        code->shares = places;
    return AGDMM_OK;
}

static struct code *blank_code(const struct field *field, const struct code_request *request)
{
    struct code *code = memory_array(1, sizeof *code);
    if (code)
        *code = (struct code){.field = field_retain(field),
                              .split = request->split,
                              .scheme = scheme_named(request->scheme)->name};
    return code;
}

static agdmm_status free_on_failure(agdmm_status status, struct code **code)
{
    if (status != AGDMM_OK) {
        code_free(*code);
        *code = NULL;
    }
    return status;
}

agdmm_status outline_threshold(const struct field *field, const struct code_request *request,
                               struct code **outline)
{
    *outline = blank_code(field, request);
    if (!*outline)
        return AGDMM_NO_MEMORY;
    return free_on_failure(find_threshold(*outline, request, request->curve), outline);
}

static agdmm_status outline_request(struct code *code, const struct code_request *request)
{
    const struct scheme *scheme = scheme_named(request->scheme);

    TRY(scheme->outline ? scheme->outline(code, request) : outline_on_curve(code, request));
    if (shares_needed(request, code->threshold) > code->shares)
        return refuse_tolerance(code, request);
    return AGDMM_OK;
}

agdmm_status code_outline(const struct field *field, const struct code_request *request,
                          struct code **code)
{
    *code = NULL;
    TRY(code_request_check(request));
    if (!request->scheme || request->split.m == 0)
        return FAIL(AGDMM_BAD_INPUT,
                    "a code needs a scheme and a split; give --scheme and --split");

    *code = blank_code(field, request);
    if (!*code)
        return AGDMM_NO_MEMORY;
    return free_on_failure(outline_request(*code, request), code);
}

agdmm_status code_complete(struct code *code)
{
    const struct split split = code->split;

    code->encode_a = memory_array((size_t)code->shares * split.m * split.p, sizeof(uint32_t));
    code->encode_b = memory_array((size_t)code->shares * split.p * split.n, sizeof(uint32_t));
    if (!code->encode_a || !code->encode_b)
        return AGDMM_NO_MEMORY;
    TRY(scheme_named(code->scheme)->fill(code));
    return code->geometry ? span_by_elimination(code) : span_of_systematic(code);
}

agdmm_status code_new(const struct field *field, const struct code_request *request,
                      struct code **code)
{
    TRY(code_outline(field, request, code));
    return free_on_failure(code_complete(*code), code);
}

struct code_request code_to_request(const struct code *code)
{
    return (struct code_request){.scheme = code->scheme,
                                 .curve = code->curve,
                                 .construction = code->construction,
                                 .split = code->split,
                                 .shares = code->shares};
}

json_t *code_to_json(const struct code *code)
{
    const uint32_t split[] = {code->split.m, code->split.p, code->split.n};

    return json_from_members((struct json_member[]){
        {"scheme", json_from_text(code->scheme)},
        {"curve", json_from_text(code->curve)},
        {"construction", json_from_text(code->construction)},
        {"split", json_from_numbers(split, COUNT_OF(split))},
        {"shares", json_integer(code->shares)},
        {"threshold", json_integer(code->threshold)},
        {0},
    });
}

size_t split_products(struct split split)
{
    return size_multiply(size_multiply(split.m, split.p), split.n);
}

struct phrase split_phrase(struct split split)
{
    struct phrase phrase;
    snprintf(phrase.text, sizeof phrase.text, "%" PRIu32 "x%" PRIu32 "x%" PRIu32, split.m, split.p,
             split.n);
    return phrase;
}

agdmm_status split_parse(const char *text, struct split *split)
{
    uint32_t parts[3];
    const char *next = text;

    for (size_t index = 0; index < COUNT_OF(parts); index++) {
        const size_t digits = strspn(next, "0123456789");
        const unsigned long part = digits > 0 ? strtoul(next, NULL, 10) : 0;
        const char after = next[digits];

        if (part == 0 || (index < 2 ? after != 'x' && after != 'X' : after != '\0'))
            return FAIL(
                AGDMM_BAD_INPUT,
                "\"%s\" is not a split; write three positive numbers as MxPxN, such as 4x1x4",
                text);
        if (part > CODE_MAX_SHARES)
            return FAIL(AGDMM_BAD_INPUT,
                        "the split %s needs more than the limit of %d shares; use fewer blocks",
                        text, CODE_MAX_SHARES);
        parts[index] = (uint32_t)part;
        next += digits + 1;
    }
    *split = (struct split){parts[0], parts[1], parts[2]};
    return AGDMM_OK;
}
