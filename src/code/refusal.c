#include "code/refusal.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/sizes.h"
#include "code/constructions/constructions.h"
#include "code/schemes.h"

/* Other options that would do, as "; use --shares 64, or --split 3x1x4". */
struct cures {
    char text[256];
};

static void add_cure(struct cures *cures, const char *option, const char *value)
{
    const size_t used = strlen(cures->text);
    snprintf(cures->text + used, sizeof cures->text - used, "%s --%s %s", used ? ", or" : "; use",
             option, value);
}

static void add_number_cure(struct cures *cures, const char *option, size_t number)
{
    struct phrase value;
    snprintf(value.text, sizeof value.text, "%zu", number);
    add_cure(cures, option, value.text);
}

static uint32_t tolerance_asked(const struct code_request *request)
{
    return request->has_tolerate ? request->tolerate : 0;
}

/* Whether the request's construction, on this curve and split, has a threshold within `most`. */
static bool reaches(const struct code *code, const struct code_request *request,
                    struct curve *curve, struct split split, size_t most)
{
    const struct scheme *scheme = scheme_named(code->scheme);
    struct code trial = {.field = code->field, .split = split, .geometry = curve};

    if (least_threshold(curve->semigroup, split) > most)
        return false;
    const bool built = scheme->outline_on_curve(&trial, request->construction) == AGDMM_OK;
    degrees_free(&trial.degrees);
    return built && trial.threshold <= most;
}

/* Takes blocks from the longest side until the threshold is low enough. */
static void add_split_cure(struct cures *cures, const struct code *code,
                           const struct code_request *request, size_t shares)
{
    if (shares <= tolerance_asked(request))
        return;

    for (struct split split = code->split; split_products(split) > 1;) {
        uint32_t *longest = split.m >= split.n ? &split.m : &split.n;
        longest = *longest >= split.p ? longest : &split.p;
        *longest -= 1 + *longest / 32;
        if (reaches(code, request, code->geometry, split, shares - tolerance_asked(request))) {
            add_cure(cures, "split", split_phrase(split).text);
            return;
        }
    }
}

static void add_curve_cure(struct cures *cures, const struct code *code,
                           const struct code_request *request)
{
    struct curve_entry *entries;
    size_t count;
    if (curve_catalogue(code->field, &entries, &count) != AGDMM_OK)
        return;

    bool found = false;
    for (const struct curve_entry *entry = entries; entry < entries + count && !found; entry++) {
        const size_t places = size_min(entry->places, CODE_MAX_SHARES);
        const size_t shares = request->shares ? request->shares : places;
        struct curve *curve;

        if (places < shares || places <= usable_places(code->geometry) ||
            shares <= tolerance_asked(request) ||
            curve_new(code->field, entry->name, &curve) != AGDMM_OK)
            continue;
        found = reaches(code, request, curve, code->split, shares - tolerance_asked(request));
        if (found)
            add_cure(cures, "curve", entry->name);
        curve_free(curve);
    }
    free(entries);
}

agdmm_status refuse_short_curve(const struct code *code, const struct code_request *request)
{
    const uint32_t places = usable_places(code->geometry);
    const size_t needed = (size_t)code->threshold + tolerance_asked(request);
    struct cures cures = {0};
    char need[160];

    if (needed <= places) {
        snprintf(need, sizeof need, "%" PRIu32 " shares need a place each", request->shares);
        add_number_cure(&cures, "shares", places);
    } else {
        snprintf(need, sizeof need,
                 "the %s %s code for the split %s has threshold %" PRIu32 " and needs %zu shares",
                 code->construction, code->scheme, split_phrase(code->split).text, code->threshold,
                 needed);
        if (request->shares <= places) {
            if (code->threshold <= places)
                add_number_cure(&cures, "tolerate", places - code->threshold);
            add_split_cure(&cures, code, request, request->shares ? request->shares : places);
        }
    }
    if (request->curve)
        add_curve_cure(&cures, code, request);
    if (!cures.text[0])
        add_cure(&cures, "scheme", code->split.p == 1 ? "product" : "replicated");

    if (places < code->geometry->places)
        return FAIL(AGDMM_BAD_INPUT, "%s, but the limit is %d%s", need, CODE_MAX_SHARES,
                    cures.text);
    return FAIL(AGDMM_BAD_INPUT, "%s, but the curve %s has only %" PRIu32 " places over %s%s%s",
                need, code->curve, places, code->field->name,
                request->curve ? "" : ", and no other curve will do", cures.text);
}

agdmm_status refuse_few_shares(const struct code *code, const struct code_request *request)
{
    struct cures cures = {0};

    add_number_cure(&cures, "shares", (size_t)code->threshold + tolerance_asked(request));
    add_split_cure(&cures, code, request, request->shares);
    return FAIL(AGDMM_BAD_INPUT,
                "%" PRIu32 " shares are fewer than the threshold, %" PRIu32
                ", of the %s %s code for the split %s on the curve %s%s",
                request->shares, code->threshold, code->construction, code->scheme,
                split_phrase(code->split).text, code->curve, cures.text);
}

agdmm_status refuse_tolerance(const struct code *code, const struct code_request *request)
{
    const uint32_t tolerance = code->shares - code->threshold;

    return FAIL(AGDMM_BAD_INPUT,
                "%" PRIu32 " shares with threshold %" PRIu32 " are not certain to survive %" PRIu32
                " losses; use --tolerate %" PRIu32 ", or leave out --shares",
                code->shares, code->threshold, request->tolerate, tolerance);
}
