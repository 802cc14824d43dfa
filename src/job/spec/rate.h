/* The speed of a link, as users write it. */
#ifndef JOB_SPEC_RATE_H
#define JOB_SPEC_RATE_H

#include "base/error.h"

/* From "10Gbit", "125MB/s" or a number of bytes a second. `what` starts the error message. */
agdmm_status rate_parse(const char *what, const char *text, double *bytes_per_second);

#endif
