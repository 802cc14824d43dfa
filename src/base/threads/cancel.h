/* A flag for each thread, by which another thread can end its long loops. */
#ifndef BASE_THREADS_CANCEL_H
#define BASE_THREADS_CANCEL_H

#include <stdatomic.h>

#include "base/error.h"

/* The calling thread obeys this flag from now on. NULL, as at its start, is none. */
void cancel_obey(const atomic_bool *flag);
const atomic_bool *cancel_flag(void);

/* Returns AGDMM_CANCELLED if the calling thread's flag is set. */
agdmm_status cancel_check(void);

#endif
