/* The reduce stage: from results to a product that has passed its check. */
#ifndef TRACKER_REDUCE_H
#define TRACKER_REDUCE_H

#include "code/decoder.h"
#include "tracker/results.h"

/* Decodes AB into a new matrix and checks it. A product that is not *correct is not returned. */
agdmm_status reduce(const struct results *results, const struct decoder *decoder,
                    struct matrix *product, bool *correct);

/* Checks one result against its share, encoded afresh. */
agdmm_status reduce_check_result(const struct results *results, uint32_t share, bool *correct);

#endif
