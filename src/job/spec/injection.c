#include "job/spec/injection.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "base/text.h"
#include "code/code.h"

/* No job has more shares, or more local workers. */
enum {
    NUMBER_LIMIT = CODE_MAX_SHARES
};

bool number_list_has(const struct number_list *list, uint32_t number)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->numbers[i] == number)
            return true;
    return false;
}

/* Reads a number and the spaces around it. */
static bool take_number(const char **text, uint32_t *number)
{
    const char *start = *text + strspn(*text, " ");
    char *end;
    const unsigned long value = strtoul(start, &end, 10);

    *text = end + strspn(end, " ");
    *number = (uint32_t)value;
    return isdigit((unsigned char)*start) && value < NUMBER_LIMIT;
}

/* Marks the numbers of "0,3,8-11". */
static bool mark_numbers(const char *text, bool *marked)
{
    do {
        uint32_t first;
        if (!take_number(&text, &first))
            return false;

        uint32_t last = first;
        if (*text == '-') {
            text++;
            if (!take_number(&text, &last) || last < first)
                return false;
        }
        while (first <= last)
            marked[first++] = true;
    } while (*text == ',' && *++text);
    return !*text;
}

static agdmm_status add_numbers(struct number_list *list, const char *fault, const char *text)
{
    bool marked[NUMBER_LIMIT] = {false};

    if (!mark_numbers(text, marked))
        return FAIL(AGDMM_BAD_INPUT,
                    "\"%s\": after the = come numbers from 0 to %d, as in 0,3,8-11", fault,
                    NUMBER_LIMIT - 1);

    uint32_t *numbers = memory_array(NUMBER_LIMIT, sizeof *numbers);
    if (!numbers)
        return AGDMM_NO_MEMORY;
    for (size_t i = 0; i < list->count; i++)
        marked[list->numbers[i]] = true;
    free(list->numbers);

    *list = (struct number_list){.numbers = numbers};
    for (uint32_t number = 0; number < NUMBER_LIMIT; number++)
        if (marked[number])
            numbers[list->count++] = number;
    return AGDMM_OK;
}

agdmm_status injections_add(struct injections *injections, const char *fault)
{
    const struct {
        const char *name;
        struct number_list *list;
    } kinds[] = {{"drop", &injections->drop},
                 {"stall", &injections->stall},
                 {"crash", &injections->crash},
                 {"corrupt", &injections->corrupt},
                 {"delay", NULL}};
    const size_t length = strcspn(fault, "=");
    const char *value = fault + length + (fault[length] == '=');
    char name[32];
    struct suggestion suggestion = {.word = name};

    snprintf(name, sizeof name, "%.*s", (int)size_min(length, sizeof name), fault);
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (strcasecmp(name, kinds[i].name) == 0)
            return kinds[i].list ? add_numbers(kinds[i].list, fault, value)
                                 : delay_parse(value, &injections->delay);
        suggestion_consider(&suggestion, kinds[i].name);
    }
    return FAIL(AGDMM_BAD_INPUT,
                "unknown fault \"%s\" (there are drop=, stall=, crash=, corrupt= and delay=)%s",
                name, suggestion_phrase(&suggestion, "").text);
}

void injections_free(struct injections *injections)
{
    free(injections->drop.numbers);
    free(injections->stall.numbers);
    free(injections->crash.numbers);
    free(injections->corrupt.numbers);
    *injections = (struct injections){0};
}

static agdmm_status check_list(const char *fault, const struct number_list *list, const char *noun,
                               uint32_t count)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->numbers[i] >= count)
            return FAIL(AGDMM_BAD_INPUT,
                        "--inject %s=%" PRIu32 ": the job has %" PRIu32 " %s%s, numbered from 0",
                        fault, list->numbers[i], count, noun, text_plural(count));
    return AGDMM_OK;
}

agdmm_status injections_check(const struct injections *injections, uint32_t shares,
                              uint32_t local_workers)
{
    TRY(check_list("drop", &injections->drop, "share", shares));
    TRY(check_list("stall", &injections->stall, "local worker", local_workers));
    TRY(check_list("crash", &injections->crash, "local worker", local_workers));
    return check_list("corrupt", &injections->corrupt, "local worker", local_workers);
}
