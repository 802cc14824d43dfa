#include "format/text/claims.h"

#include <string.h>

#include "base/sizes.h"

static void skip_any(struct span *rest, const char *characters)
{
    while (!span_is_empty(*rest) && *rest->start && strchr(characters, *rest->start))
        rest->start++;
}

/* Moves past the first `key` that has a number, as in "key: 3" or "key = (3", and its number. */
static bool take_value(struct span *rest, const char *key, const char *signs, size_t *value)
{
    while (span_skip_past(rest, key)) {
        skip_any(rest, " \t");

        const uint8_t *start = rest->start;
        skip_any(rest, signs);
        const bool has_sign = rest->start > start || !*signs;
        skip_any(rest, " \t({[");
        if (has_sign && span_take_count(rest, value))
            return true;
    }
    return false;
}

static size_t find_field(struct span line)
{
    static const char *const keys[][2] = {
        {"GF", ""},        {"F_", ""},      {"mod", ""},     {"modulo", ""}, {"modulus", ""},
        {"modulus", ":="}, {"field", ":="}, {"prime", ":="}, {" q", "="},    {" p", "="}};

    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        struct span rest = line;
        size_t base;
        size_t degree = 1;
        size_t order = 1;

        if (!take_value(&rest, keys[i][0], keys[i][1], &base) ||
            (span_take_text(&rest, "^") && !span_take_count(&rest, &degree)))
            continue;
        for (degree = size_min(degree, 64); degree > 0; degree--)
            order = size_multiply(order, base);
        return order;
    }
    return 0;
}

static void find_declared_shape(struct shape_claim *claim, struct span line, size_t number)
{
    struct span rest[] = {line, line, line, line};
    size_t rows;
    size_t cols;

    if (take_value(&rest[0], "rows", ":=", &rows)) {
        claim->line = number;
        claim->rows = rows;
    }
    if (take_value(&rest[1], "cols", ":=", &cols) || take_value(&rest[2], "columns", ":=", &cols))
        claim->cols = cols;
    if (take_value(&rest[3], "shape", ":=", &rows) && take_value(&rest[3], ",", "", &cols))
        *claim = (struct shape_claim){number, rows, cols};
}

static void find_mentioned_shape(struct shape_claim *claim, struct span rest, size_t number)
{
    while (!span_is_empty(rest) && !claim->line) {
        size_t rows;
        size_t cols;

        if (!span_take_count(&rest, &rows)) {
            rest.start++;
            continue;
        }
        skip_any(&rest, " -");
        if (!span_take_text(&rest, "x") && !span_take_text(&rest, "\xc3\x97") &&
            !span_take_text(&rest, "by"))
            continue;
        skip_any(&rest, " -");
        if (span_take_count(&rest, &cols) && rows > 0)
            *claim = (struct shape_claim){number, rows, cols};
    }
}

void claims_gather(struct claims *claims, struct span line, size_t number)
{
    const size_t order = find_field(line);

    if (order > 1 && !claims->field_line) {
        claims->field_order = order;
        claims->field_line = number;
    }
    if (span_mentions(line, "modul") || span_mentions(line, "poly") || span_mentions(line, "prim"))
        claims->modulus_line = number;
    find_declared_shape(&claims->declared, line, number);
    find_mentioned_shape(&claims->mentioned, line, number);
}

bool claims_other_shape(struct shape_claim claim, size_t rows, size_t cols)
{
    return claim.rows > 0 && claim.cols > 0 && (claim.rows != rows || claim.cols != cols);
}
