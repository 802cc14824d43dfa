#include "curve/family.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "base/text.h"
#include "curve/elliptic.h"
#include "curve/tower.h"

enum {
    MAX_PARAMETER = 257 /* of hermitian:257 over GF(65536) */
};

struct family {
    const char *name;
    const char *parameter; /* "E" in hermitian:E, or NULL */

    /* The parameter meant by the bare name. NULL, in a family that has one, if it must be given. */
    uint32_t (*usual)(const struct field *field);

    /* Fills in the genus and the places, or says why the field has no such member. */
    agdmm_status (*measure)(const struct field *field, uint32_t parameter,
                            struct curve_entry *entry);

    /* Gives a measured curve its level or its plane. */
    agdmm_status (*build)(struct curve *curve, uint32_t parameter);
};

uint32_t subfield_order(const struct field *field, uint32_t e)
{
    uint32_t order = 1;

    for (uint32_t i = 0; i < field->degree / e; i++)
        order *= field->characteristic;
    return order;
}

static agdmm_status require_square(const struct field *field)
{
    if (field->degree % 2 == 0)
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "needs a field of square order, and %s is none; "
                "\"agdmm-code curves --field %u\" lists its curves",
                field->name, field->order);
}

/* Of a C_ab curve, whose conductor is twice its genus. */
static agdmm_status set_genus(struct curve_entry *entry, uint64_t a, uint64_t b)
{
    if ((a - 1) * (b - 1) > SEMIGROUP_MAX_CONDUCTOR)
        return FAIL(AGDMM_BAD_INPUT,
                    "its conductor is above the limit of %d; choose a smaller curve",
                    SEMIGROUP_MAX_CONDUCTOR);
    entry->genus = (uint32_t)((a - 1) * (b - 1) / 2);
    return AGDMM_OK;
}

/* y + y^r + ... + y^(r^(e-1)) = x^b */
static agdmm_status build_trace_curve(struct curve *curve, uint32_t e, uint32_t b)
{
    const uint32_t r = subfield_order(curve->field, e);

    TRY(plane_new(curve->field, &curve->plane));
    for (uint32_t i = 0, power = 1; i < e; i++, power *= r)
        TRY(plane_add_term(curve->plane, (struct plane_term){1, 0, power}));
    return plane_add_term(curve->plane, (struct plane_term){field_negate(curve->field, 1), b, 0});
}

static agdmm_status measure_rational(const struct field *field, uint32_t parameter,
                                     struct curve_entry *entry)
{
    (void)parameter;
    entry->places = field->order;
    return AGDMM_OK;
}

static agdmm_status build_rational(struct curve *curve, uint32_t parameter)
{
    (void)parameter;
    return build_trace_curve(curve, 1, 1);
}

static agdmm_status measure_elliptic(const struct field *field, uint32_t parameter,
                                     struct curve_entry *entry)
{
    (void)parameter;
    entry->genus = 1;
    entry->places = elliptic_most_places(field);
    return AGDMM_OK;
}

static agdmm_status build_elliptic(struct curve *curve, uint32_t parameter)
{
    (void)parameter;
    TRY(plane_new(curve->field, &curve->plane));
    TRY(elliptic_search(curve->plane, &curve->places));
    if (curve->places < elliptic_most_places(curve->field))
        curve->note = "the best of a bounded search; some elliptic curve has more places";
    return AGDMM_OK;
}

static uint32_t usual_hermitian(const struct field *field)
{
    return subfield_order(field, 2) + 1;
}

static agdmm_status measure_hermitian(const struct field *field, uint32_t e,
                                      struct curve_entry *entry)
{
    const uint32_t r = subfield_order(field, 2);

    TRY(require_square(field));
    if ((r + 1) % e != 0)
        return FAIL(AGDMM_BAD_INPUT, "over %s, E must divide %u", field->name, r + 1);
    entry->places = (uint64_t)r * (1 + (r - 1) * e);
    return set_genus(entry, r, e);
}

static agdmm_status build_hermitian(struct curve *curve, uint32_t e)
{
    return build_trace_curve(curve, 2, e);
}

/* The member of least genus that is not the Hermitian curve, where there is one. */
static uint32_t usual_norm_trace(const struct field *field)
{
    for (uint32_t e = 3; e <= field->degree; e++)
        if (field->degree % e == 0)
            return e;
    return 2;
}

static uint32_t norm_exponent(const struct field *field, uint32_t e)
{
    return (field->order - 1) / (subfield_order(field, e) - 1);
}

static agdmm_status measure_norm_trace(const struct field *field, uint32_t e,
                                       struct curve_entry *entry)
{
    if (field->degree == 1)
        return FAIL(AGDMM_BAD_INPUT, "needs an extension field; over %s use rational or elliptic",
                    field->name);
    if (e < 2 || field->degree % e != 0)
        return FAIL(AGDMM_BAD_INPUT, "over %s, E must divide %u and be at least 2", field->name,
                    field->degree);

    const uint32_t a = field->order / subfield_order(field, e);
    entry->places = (uint64_t)a * field->order;
    return set_genus(entry, a, norm_exponent(field, e));
}

static agdmm_status build_norm_trace(struct curve *curve, uint32_t e)
{
    return build_trace_curve(curve, e, norm_exponent(curve->field, e));
}

static agdmm_status measure_tower(const struct field *field, uint32_t level,
                                  struct curve_entry *entry)
{
    const uint32_t r = subfield_order(field, 2);
    struct semigroup *semigroup;

    TRY(require_square(field));
    TRY(semigroup_of_tower(r, level, &semigroup));
    entry->genus = semigroup->genus;
    entry->places = (uint64_t)(field->order - r) * tower_at(field, r, level).degree;
    semigroup_free(semigroup);
    return AGDMM_OK;
}

static agdmm_status build_tower(struct curve *curve, uint32_t level)
{
    curve->level = level;
    return AGDMM_OK;
}

enum {
    RATIONAL,
    ELLIPTIC,
    HERMITIAN,
    NORM_TRACE,
    TOWER
};

static const struct family families[] = {
    [RATIONAL] = {"rational", NULL, NULL, measure_rational, build_rational},
    [ELLIPTIC] = {"elliptic", NULL, NULL, measure_elliptic, build_elliptic},
    [HERMITIAN] = {"hermitian", "E", usual_hermitian, measure_hermitian, build_hermitian},
    [NORM_TRACE] = {"norm-trace", "E", usual_norm_trace, measure_norm_trace, build_norm_trace},
    [TOWER] = {"tower", "LEVEL", NULL, measure_tower, build_tower},
};

static agdmm_status find_family(const char *name, const struct family **family)
{
    char word[CURVE_NAME_SIZE];
    struct suggestion suggestion = {.word = word};

    snprintf(word, sizeof word, "%.*s", (int)size_min(strcspn(name, ":"), sizeof word), name);
    for (*family = families; *family < families + COUNT_OF(families); ++*family) {
        if (strcmp((*family)->name, word) == 0)
            return AGDMM_OK;
        suggestion_consider(&suggestion, (*family)->name);
    }
    return FAIL(AGDMM_BAD_INPUT,
                "no such curve; there are rational, elliptic, hermitian[:E], norm-trace[:E], "
                "tower:LEVEL and equations such as y^2+y=x^3%s",
                suggestion_phrase(&suggestion, "").text);
}

agdmm_status family_build(struct curve *curve, const char *name)
{
    const char *colon = strchr(name, ':');
    const struct family *family;
    struct curve_entry entry = {0};
    uint64_t parameter = 0;

    TRY(find_family(name, &family));
    if (colon && !family->parameter)
        return FAIL(AGDMM_BAD_INPUT, "takes no parameter; write %s", family->name);
    if (colon)
        TRY(text_to_count(family->parameter, colon + 1, 1, MAX_PARAMETER, &parameter));
    else if (family->usual)
        parameter = family->usual(curve->field);
    else if (family->parameter)
        return FAIL(AGDMM_BAD_INPUT, "needs its %s, as in %s:2", family->parameter, family->name);

    TRY(family->measure(curve->field, (uint32_t)parameter, &entry));
    curve->places = entry.places;
    return family->build(curve, (uint32_t)parameter);
}

struct catalogue {
    const struct field *field;
    struct curve_entry *entries;
    size_t count;
    size_t capacity;
};

/* Adds a member of a family, if the field has it. */
static agdmm_status offer(struct catalogue *catalogue, size_t index, uint32_t parameter)
{
    const struct family *family = &families[index];
    struct curve_entry entry = {0};
    const agdmm_status status = family->measure(catalogue->field, parameter, &entry);

    if (status != AGDMM_OK)
        return status == AGDMM_BAD_INPUT ? AGDMM_OK : status;
    if (parameter == (family->usual ? family->usual(catalogue->field) : 0))
        snprintf(entry.name, sizeof entry.name, "%s", family->name);
    else
        snprintf(entry.name, sizeof entry.name, "%s:%u", family->name, parameter);

    struct curve_entry *entries =
        memory_grow(catalogue->entries, &catalogue->capacity, catalogue->count + 1, sizeof entry);
    if (!entries)
        return AGDMM_NO_MEMORY;
    catalogue->entries = entries;

    /* An equal curve that was offered earlier stays in front. */
    size_t at = catalogue->count++;
    for (; at > 0 &&
           (entries[at - 1].genus > entry.genus ||
            (entries[at - 1].genus == entry.genus && entries[at - 1].places < entry.places));
         at--)
        entries[at] = entries[at - 1];
    entries[at] = entry;
    return AGDMM_OK;
}

/* Leaves out hermitian:1 and tower:1, which are rational, and norm-trace:2, which is Hermitian. */
static agdmm_status offer_all(struct catalogue *catalogue)
{
    const struct field *field = catalogue->field;

    TRY(offer(catalogue, RATIONAL, 0));
    if (field->degree % 2 == 0) {
        const uint32_t r = subfield_order(field, 2);

        for (uint32_t e = 2; e <= r + 1; e++)
            TRY(offer(catalogue, HERMITIAN, e));
        for (uint32_t level = 2, degree = r; degree <= TOWER_MAX_DEGREE; level++, degree *= r)
            TRY(offer(catalogue, TOWER, level));
    }
    for (uint32_t e = 3; e <= field->degree; e++)
        TRY(offer(catalogue, NORM_TRACE, e));
    return field->order <= FIELD_MAX_EXTENSION_ORDER ? offer(catalogue, ELLIPTIC, 0) : AGDMM_OK;
}

agdmm_status curve_catalogue(const struct field *field, struct curve_entry **entries, size_t *count)
{
    struct catalogue catalogue = {.field = field};
    const agdmm_status status = offer_all(&catalogue);

    if (status != AGDMM_OK) {
        free(catalogue.entries);
        return status;
    }
    *entries = catalogue.entries;
    *count = catalogue.count;
    return AGDMM_OK;
}
