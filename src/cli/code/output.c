/* The pieces of agdmm-code's documents, and their form as text. */
#include "cli/code/commands.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "cli/print.h"

enum {
    LABEL_WIDTH = 14,
    LINE_WIDTH = 70,
    MOST_RUNS = 200
};

json_t *code_json_field(const struct field *field)
{
    return json_from_members((struct json_member[]){
        {"field", json_integer(field->order)},
        {"modulus", json_from_text(field->degree > 1 ? field->modulus_text : NULL)},
        {0},
    });
}

json_t *code_json_curve(const struct curve *curve)
{
    json_t *object = json_from_members((struct json_member[]){
        {"curve", json_from_text(curve->name)},
        {"equation", json_from_text(curve->equation)},
        {"places", json_integer((json_int_t)curve->places)},
        {0},
    });

    return curve->note ? json_with_member(object, "note", json_from_text(curve->note)) : object;
}

json_t *code_json_invariants(const struct semigroup *semigroup)
{
    uint32_t *generators = memory_array(semigroup->multiplicity, sizeof *generators);
    json_t *list = generators
                       ? json_from_numbers(generators, semigroup_generators(semigroup, generators))
                       : NULL;

    free(generators);
    return json_from_members((struct json_member[]){
        {"generators", list},
        {"genus", json_integer(semigroup->genus)},
        {"conductor", json_integer(semigroup->conductor)},
        {0},
    });
}

agdmm_status code_print(const struct cli_arguments *arguments, json_t *document,
                        void (*print_text)(const json_t *document))
{
    if (!document || cli_has(arguments, "json"))
        return print_json(document);
    print_text(document);
    json_decref(document);
    return AGDMM_OK;
}

static long long number_at(const json_t *list, size_t index)
{
    return json_integer_value(json_array_get(list, index));
}

/* Prints the item at *index, or the run of three or more that starts there. Returns its width. */
static int print_run(const json_t *list, size_t *index)
{
    const json_t *item = json_array_get(list, (*index)++);
    const long long first = json_integer_value(item);
    size_t more = 0;

    if (json_is_array(item))
        return printf(" %lld:%lld", number_at(item, 0), number_at(item, 1));
    while (number_at(list, *index + more) == first + (long long)more + 1)
        more++;
    if (more < 2)
        return printf(" %lld", first);
    *index += more;
    return printf(" %lld..%lld", first, first + (long long)more);
}

static void print_list(const json_t *list)
{
    const size_t count = json_array_size(list);
    size_t index = 0;
    int width = 0;

    if (count == 0)
        printf(" none");
    for (size_t runs = 0; index < count && runs < MOST_RUNS; runs++) {
        if (width >= LINE_WIDTH) {
            printf("\n%*s", LABEL_WIDTH, "");
            width = 0;
        }
        width += print_run(list, &index);
    }
    if (index < count)
        printf(" and %zu more (--json lists all)", count - index);
}

void code_print_value(const char *label, const json_t *value)
{
    printf("%-*s", LABEL_WIDTH, label);
    if (json_is_array(value))
        print_list(value);
    else if (json_is_boolean(value))
        printf(" %s", json_is_true(value) ? "yes" : "no");
    else if (json_is_string(value))
        printf(" %s", json_string_value(value));
    else
        printf(" %lld", (long long)json_integer_value(value));
    putchar('\n');
}

void code_print_members(const json_t *object, const char *const *keys)
{
    for (; *keys; keys++) {
        const json_t *value = json_object_get(object, *keys);
        char label[32];

        snprintf(label, sizeof label, "%s", *keys);
        for (char *at = label; (at = strchr(at, '_'));)
            *at = ' ';
        if (value && !json_is_null(value))
            code_print_value(label, value);
    }
}
