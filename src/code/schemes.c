#include "code/schemes.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "code/constructions/constructions.h"

const struct scheme schemes[SCHEME_COUNT] = {
    {.id = SCHEME_UNCODED,
     .name = "uncoded",
     .cuts_outer = true,
     .cuts_inner = true,
     .outline = uncoded_outline,
     .fill = replicated_fill},
    {.id = SCHEME_REPLICATED,
     .name = "replicated",
     .cuts_outer = true,
     .cuts_inner = true,
     .outline = replicated_outline,
     .fill = replicated_fill},
    {.id = SCHEME_PRODUCT,
     .name = "product",
     .cuts_outer = true,
     .outline = product_outline,
     .fill = product_fill},
    {.id = SCHEME_MIXTURE,
     .name = "mixture",
     .cuts_outer = true,
     .outline = mixture_outline,
     .fill = mixture_fill},
    {.id = SCHEME_POLYNOMIAL,
     .name = "polynomial",
     .cuts_outer = true,
     .constructions = {"trivial", "apery", "recursive", "optimal", "tight"},
     .outline_on_curve = polynomial_outline,
     .fill = polynomial_fill},
    {.id = SCHEME_MATDOT,
     .name = "matdot",
     .cuts_inner = true,
     .constructions = {"trivial", "optimal", "systematic"},
     .outline_on_curve = matdot_outline,
     .fill = matdot_fill},
    {.id = SCHEME_POLYDOT,
     .name = "polydot",
     .cuts_outer = true,
     .cuts_inner = true,
     .constructions = {"apery"},
     .outline_on_curve = polydot_outline,
     .fill = polydot_fill},
};

const struct scheme *scheme_named(const char *name)
{
    for (const struct scheme *scheme = schemes; scheme < schemes + SCHEME_COUNT; scheme++)
        if (strcmp(scheme->name, name) == 0)
            return scheme;
    return NULL;
}

const char *scheme_construction(const struct scheme *scheme, const char *name)
{
    for (const char *const *known = scheme->constructions; *known; known++)
        if (strcmp(*known, name) == 0)
            return *known;
    return NULL;
}

bool scheme_allows(const struct scheme *scheme, struct split split)
{
    return (scheme->cuts_outer || (split.m <= 1 && split.n <= 1)) &&
           (scheme->cuts_inner || split.p <= 1);
}

bool scheme_suits(const struct scheme *scheme, const struct code_request *request)
{
    return (!request->scheme || strcmp(request->scheme, scheme->name) == 0) &&
           (!request->curve || scheme->outline_on_curve) &&
           (!request->construction || scheme_construction(scheme, request->construction)) &&
           scheme_allows(scheme, request->split);
}

/* Names for a message, each once, and the one that a misspelt word was meant to be. */
struct choices {
    char text[128];
    struct suggestion suggestion;
};

static void add_choice(struct choices *choices, const char *name)
{
    const size_t used = strlen(choices->text);

    if (strstr(choices->text, name))
        return;
    snprintf(choices->text + used, sizeof choices->text - used, "%s%s", used ? ", " : "", name);
    suggestion_consider(&choices->suggestion, name);
}

static agdmm_status refuse_scheme(const char *name)
{
    struct choices choices = {.suggestion = {.word = name}};

    for (size_t id = 0; id < SCHEME_COUNT; id++)
        add_choice(&choices, schemes[id].name);
    return FAIL(AGDMM_BAD_INPUT, "there is no scheme \"%s\"; the schemes are %s%s", name,
                choices.text, suggestion_phrase(&choices.suggestion, "").text);
}

/* `only` is the scheme that was asked for, or NULL. */
static agdmm_status check_construction(const struct scheme *only, const char *name)
{
    struct choices choices = {.suggestion = {.word = name}};

    for (const struct scheme *scheme = schemes; scheme < schemes + SCHEME_COUNT; scheme++) {
        if (only && scheme != only)
            continue;
        if (scheme_construction(scheme, name))
            return AGDMM_OK;
        for (const char *const *known = scheme->constructions; *known; known++)
            add_choice(&choices, *known);
    }
    return FAIL(AGDMM_BAD_INPUT, "there is no %s%sconstruction \"%s\"; the constructions are %s%s",
                only ? only->name : "", only ? " " : "", name, choices.text,
                suggestion_phrase(&choices.suggestion, "").text);
}

static agdmm_status refuse_split(const struct scheme *scheme, const struct code_request *request)
{
    const struct split split = request->split;
    const struct split nearest =
        scheme->cuts_outer ? (struct split){split.m, 1, split.m * split.n > 1 ? split.n : split.p}
                           : (struct split){1, split.p > 1 ? split.p : split.m * split.n, 1};

    return FAIL(AGDMM_BAD_INPUT, "a %s code has a split of the form %s, not %s; use --split %s%s",
                scheme->name, scheme->cuts_outer ? "Mx1xN" : "1xPx1", split_phrase(split).text,
                split_phrase(nearest).text, request->construction ? "" : ", or --scheme polydot");
}

static agdmm_status check_names(const struct code_request *request)
{
    const struct scheme *scheme = request->scheme ? scheme_named(request->scheme) : NULL;

    if (request->scheme && !scheme)
        return refuse_scheme(request->scheme);
    if (scheme && !scheme->outline_on_curve && (request->curve || request->construction))
        return FAIL(AGDMM_BAD_INPUT,
                    "the %s scheme has no %s; leave that out, or use --scheme polynomial, matdot "
                    "or polydot",
                    scheme->name, request->curve ? "curve" : "construction");
    if (request->construction)
        TRY(check_construction(scheme, request->construction));
    if (scheme && !scheme_allows(scheme, request->split))
        return refuse_split(scheme, request);

    /* Only a construction can leave no scheme for the split. */
    const struct scheme *owner = NULL;
    for (size_t id = SCHEME_COUNT; id-- > 0;) {
        if (scheme_suits(&schemes[id], request))
            return AGDMM_OK;
        if (request->construction && scheme_construction(&schemes[id], request->construction))
            owner = &schemes[id];
    }
    return owner ? refuse_split(owner, request) : AGDMM_OK;
}

static agdmm_status check_sizes(const struct code_request *request)
{
    const struct split split = request->split;
    const size_t products = split_products(split);

    if (products == 0 && (split.m || split.p || split.n))
        return FAIL(AGDMM_BAD_INPUT, "the split %s has no blocks; each part must be at least 1",
                    split_phrase(split).text);
    if (products > CODE_MAX_SHARES)
        return FAIL(AGDMM_BAD_INPUT,
                    "the split %s needs more than the limit of %d shares; "
                    "use one with at most that many block products",
                    split_phrase(split).text, CODE_MAX_SHARES);
    if (request->shares > CODE_MAX_SHARES)
        return FAIL(AGDMM_BAD_INPUT, "%" PRIu32 " shares are past the limit; use --shares %d",
                    request->shares, CODE_MAX_SHARES);
    if (!request->has_tolerate)
        return AGDMM_OK;

    if (request->tolerate >= CODE_MAX_SHARES)
        return FAIL(AGDMM_BAD_INPUT,
                    "surviving %" PRIu32 " losses takes more than the limit of %d shares; "
                    "use --tolerate %d or less",
                    request->tolerate, CODE_MAX_SHARES, CODE_MAX_SHARES - 1);
    if (request->tolerate > 0 && request->scheme && strcmp(request->scheme, "uncoded") == 0)
        return FAIL(AGDMM_BAD_INPUT, "an uncoded job survives no loss; use --tolerate 0, or "
                                     "--scheme replicated, or leave the scheme open");
    return AGDMM_OK;
}

agdmm_status code_request_check(const struct code_request *request)
{
    TRY(check_sizes(request));
    return check_names(request);
}
