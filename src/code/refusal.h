/*
 * Why a request has no code, and the nearest request that has one. Each function takes the outline
 * as far as it was built, and returns AGDMM_BAD_INPUT.
 */
#ifndef CODE_REFUSAL_H
#define CODE_REFUSAL_H

#include "code/code.h"

/* The curve has fewer places than the request needs shares. */
agdmm_status refuse_short_curve(const struct code *code, const struct code_request *request);

/* The request has fewer shares than the threshold. */
agdmm_status refuse_few_shares(const struct code *code, const struct code_request *request);

/* The request's shares do not survive the losses that it asks for. */
agdmm_status refuse_tolerance(const struct code *code, const struct code_request *request);

#endif
