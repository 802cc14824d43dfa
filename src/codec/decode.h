/* From results to the product; and from a product that is wrong to the results that are. */
#ifndef CODEC_DECODE_H
#define CODEC_DECODE_H

#include "code/decoder.h"
#include "codec/encoder.h"
#include "codec/verify.h"

/* `results` is indexed by share, and a share without a result has a store of {0}. */

/* Overwrites C with AB, once that is determined. Only results that raised the rank are read. */
agdmm_status decode_product(const struct decoder *decoder, const struct store *results,
                            struct matrix *c, uint32_t threads);

/* Takes a wrong result out of `results`. */
typedef agdmm_status result_rejecter(void *context, uint32_t share);

/*
 * For a product that has failed its check: tests each result against its share, encoded afresh, and
 * rejects those that fail. It is a failure if none does.
 */
agdmm_status reject_wrong_results(const struct encoder *encoder, const struct store *results,
                                  const struct verify_options *options, result_rejecter *reject,
                                  void *context);

#endif
