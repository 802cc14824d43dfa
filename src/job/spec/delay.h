/*
 * Straggler models: seeded service times, the same in a real job and in a simulated one.
 * A model is written as terms with commas between them, as in "product:20,exp:0.1,slow:0.1x10".
 *
 *   task:S      every task takes S seconds; a bare "S" means the same
 *   product:S   one worker would take S seconds over all of AB, and a task takes its part of that
 *   exp:M       each task takes longer by an exponential part, of mean M times its time
 *   pareto:A    each task's time is multiplied by a Pareto number, at least 1, of shape A
 *   slow:FxK    the fraction F of the workers takes K times as long
 *   dead:F      the fraction F of the workers never finishes a task
 *   seed:N      selects the draws, and which workers are slow or dead; 0 by default
 */
#ifndef JOB_SPEC_DELAY_H
#define JOB_SPEC_DELAY_H

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"

/* Plain data. {0} delays nothing. */
struct delay_model {
    double task_seconds;
    double product_seconds;
    double exponential_mean;
    double pareto_shape;
    double slow_fraction;
    double slow_factor;
    double dead_fraction;
    uint64_t seed;
};

/* From the text after "delay=". */
agdmm_status delay_parse(const char *text, struct delay_model *model);

/* The same terms, for a caller that supplies the time of a task if they give none. */
agdmm_status delay_parse_terms(const char *text, struct delay_model *model);
bool delay_has_time(const struct delay_model *model);

struct delay_text {
    char text[192];
};

/* The model's terms, to six digits. */
struct delay_text delay_to_text(const struct delay_model *model);

/*
 * Whether the slow or the dead fraction is so small that it picks none of this many workers. If
 * so, *note says that, for the user.
 */
bool delay_misses_workers(const struct delay_model *model, uint32_t workers,
                          struct delay_text *note);

/*
 * The least time that a worker takes over its nth task, which is `fraction` of the whole
 * product's work. INFINITY for a dead worker. `workers` is how many the job began with: among
 * those the fractions are exact, to the nearest worker; for a later one they are probabilities.
 */
double delay_seconds(const struct delay_model *model, uint32_t worker, uint32_t workers,
                     uint32_t nth, double fraction);

#endif
