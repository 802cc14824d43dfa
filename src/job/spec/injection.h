/* Faults injected on purpose, with --inject. */
#ifndef JOB_SPEC_INJECTION_H
#define JOB_SPEC_INJECTION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "job/spec/delay.h"

struct number_list {
    uint32_t *numbers;
    size_t count;
};

/* {0} injects nothing. */
struct injections {
    struct number_list drop;  /* shares */
    struct number_list stall; /* local workers, as are the next two */
    struct number_list crash;
    struct number_list corrupt;
    struct delay_model delay;
};

/* Adds one fault, such as "drop=0,3,8-11". */
agdmm_status injections_add(struct injections *injections, const char *fault);
void injections_free(struct injections *injections);

/* Fails if a fault names a share or a worker that the job does not have. */
agdmm_status injections_check(const struct injections *injections, uint32_t shares,
                              uint32_t local_workers);

bool number_list_has(const struct number_list *list, uint32_t number);

#endif
