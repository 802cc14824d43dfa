#include "job/spec/delay.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "base/sizes.h"
#include "base/text.h"

#define MOST_SECONDS 1e9
#define MOST_FACTOR 1e6

enum {
    SHUFFLE_ROUNDS = 6
};

static agdmm_status parse_slow(char *factor, struct delay_model *model)
{
    const char *fraction = strsep(&factor, "x");

    if (!factor)
        return FAIL(AGDMM_BAD_INPUT, "slow: give the fraction of the workers and how many times "
                                     "slower they are, as in slow:0.1x10");
    TRY(text_to_real("slow", fraction, 0, 1, &model->slow_fraction));
    return text_to_real("slow", factor, 1, MOST_FACTOR, &model->slow_factor);
}

static agdmm_status parse_term(char *value, struct delay_model *model)
{
    const char *term = strsep(&value, ":");

    if (!value && strspn(term, "0123456789.") > 0)
        return text_to_real("seconds", term, 0, MOST_SECONDS, &model->task_seconds);
    if (value && strcmp(term, "task") == 0)
        return text_to_real(term, value, 0, MOST_SECONDS, &model->task_seconds);
    if (value && strcmp(term, "product") == 0)
        return text_to_real(term, value, 0, MOST_SECONDS, &model->product_seconds);
    if (value && strcmp(term, "exp") == 0)
        return text_to_real(term, value, 0, MOST_FACTOR, &model->exponential_mean);
    if (value && strcmp(term, "pareto") == 0)
        return text_to_real(term, value, 0.5, MOST_FACTOR, &model->pareto_shape);
    if (value && strcmp(term, "slow") == 0)
        return parse_slow(value, model);
    if (value && strcmp(term, "dead") == 0)
        return text_to_real(term, value, 0, 1, &model->dead_fraction);
    if (value && strcmp(term, "seed") == 0)
        return text_to_count(term, value, 0, UINT64_MAX, &model->seed);
    return FAIL(AGDMM_BAD_INPUT,
                "\"%s\" is none of task:SECONDS, product:SECONDS, exp:MEAN, pareto:SHAPE, "
                "slow:FRACTIONxFACTOR, dead:FRACTION and seed:NUMBER",
                term);
}

agdmm_status delay_parse_terms(const char *text, struct delay_model *model)
{
    struct delay_model parsed = {0};
    agdmm_status status = AGDMM_OK;
    char *terms = memory_string(text);
    if (!terms)
        return AGDMM_NO_MEMORY;

    for (char *rest = terms; rest && status == AGDMM_OK;)
        status = parse_term(strsep(&rest, ","), &parsed);
    free(terms);
    TRY(status);

    if (parsed.slow_fraction + parsed.dead_fraction > 1)
        return FAIL(AGDMM_BAD_INPUT, "the slow and the dead fraction add up to more than 1");
    *model = parsed;
    return AGDMM_OK;
}

bool delay_has_time(const struct delay_model *model)
{
    return model->task_seconds + model->product_seconds > 0;
}

agdmm_status delay_parse(const char *text, struct delay_model *model)
{
    struct delay_model parsed;
    const agdmm_status status = delay_parse_terms(text, &parsed);
    if (status != AGDMM_OK)
        return FAIL_WITHIN(status, "delay=%s", text);

    const bool stretches =
        parsed.exponential_mean > 0 || parsed.pareto_shape > 0 || parsed.slow_fraction > 0;
    if (stretches && !delay_has_time(&parsed))
        return FAIL(AGDMM_BAD_INPUT,
                    "delay=%s: exp, pareto and slow stretch a time, and none is given; "
                    "add task:SECONDS or product:SECONDS",
                    text);
    *model = parsed;
    return AGDMM_OK;
}

struct delay_text delay_to_text(const struct delay_model *model)
{
    const struct {
        const char *before;
        double value;
        const char *after;
    } terms[] = {{"task:", model->task_seconds, ","},
                 {"product:", model->product_seconds, ","},
                 {"exp:", model->exponential_mean, ","},
                 {"pareto:", model->pareto_shape, ","},
                 {"slow:", model->slow_fraction, "x"},
                 {"", model->slow_fraction > 0 ? model->slow_factor : 0, ","},
                 {"dead:", model->dead_fraction, ","}};
    struct delay_text out;
    size_t length = 0;

    /* A term is at most 8 + 13 + 1 characters, so they all fit. */
    for (size_t i = 0; i < COUNT_OF(terms); i++)
        if (terms[i].value > 0)
            length += (size_t)snprintf(out.text + length, sizeof out.text - length, "%s%g%s",
                                       terms[i].before, terms[i].value, terms[i].after);
    snprintf(out.text + length, sizeof out.text - length, "seed:%" PRIu64, model->seed);
    return out;
}

/* A generator of its own for each pair of numbers, so that the order of calls does not matter. */
static struct random generator(const struct delay_model *model, uint32_t first, uint32_t second)
{
    struct random random = random_seeded(model->seed);

    return random_seeded(random_next(&random) ^ ((uint64_t)first << 32 | second));
}

/*
 * The worker's index in a seeded permutation of them all, found without building it: a Feistel
 * network permutes the numbers of 2 * half bits, and is applied until the image is a worker.
 */
static uint32_t shuffled(const struct delay_model *model, uint32_t worker, uint32_t workers)
{
    uint32_t half = 1;
    while (half < 16 && workers > 1U << 2 * half)
        half++;
    const uint32_t mask = (1U << half) - 1;

    do {
        for (uint32_t round = 0; round < SHUFFLE_ROUNDS; round++) {
            struct random random = generator(model, UINT32_MAX - round, worker & mask);
            const uint32_t mixed = (worker >> half) ^ ((uint32_t)random_next(&random) & mask);
            worker = (worker & mask) << half | mixed;
        }
    } while (worker >= workers);
    return worker;
}

/* Each worker has a position between 0 and 1. The lowest are dead, and the highest slow. */
static double position_of(uint32_t index, uint32_t workers)
{
    return (index + 0.5) / workers;
}

static bool is_dead(const struct delay_model *model, double position)
{
    return position < model->dead_fraction;
}

static bool is_slow(const struct delay_model *model, double position)
{
    return 1 - position <= model->slow_fraction;
}

/* How many times slower than a healthy worker this one is. */
static double slowness(const struct delay_model *model, uint32_t worker, uint32_t workers)
{
    if (model->dead_fraction + model->slow_fraction == 0)
        return 1;

    struct random random = generator(model, worker, UINT32_MAX);
    const double position = worker < workers
                                ? position_of(shuffled(model, worker, workers), workers)
                                : random_unit(&random);
    if (is_dead(model, position))
        return INFINITY;
    return is_slow(model, position) ? model->slow_factor : 1;
}

bool delay_misses_workers(const struct delay_model *model, uint32_t workers,
                          struct delay_text *note)
{
    if (workers == 0)
        return false;

    const bool no_slow =
        model->slow_fraction > 0 && !is_slow(model, position_of(workers - 1, workers));
    const bool no_dead = model->dead_fraction > 0 && !is_dead(model, position_of(0, workers));
    if (!no_slow && !no_dead)
        return false;

    snprintf(note->text, sizeof note->text,
             "--inject delay: the %s to none of the %" PRIu32
             " worker%s; a fraction of %.3g picks one",
             !no_dead   ? "slow fraction rounds"
             : !no_slow ? "dead fraction rounds"
                        : "slow and the dead fraction both round",
             workers, text_plural(workers), 1.0 / workers);
    return true;
}

double delay_seconds(const struct delay_model *model, uint32_t worker, uint32_t workers,
                     uint32_t nth, double fraction)
{
    struct random random = generator(model, worker, nth);
    double stretch = slowness(model, worker, workers);
    if (isinf(stretch))
        return INFINITY;

    stretch *= 1 - model->exponential_mean * log1p(-random_unit(&random));
    if (model->pareto_shape > 0)
        stretch *= pow(1 - random_unit(&random), -1 / model->pareto_shape);
    return stretch * (model->task_seconds + model->product_seconds * fraction);
}
