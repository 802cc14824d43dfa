/*
 * libzmq aborts the process when it cannot have a descriptor, a thread or memory. These checks
 * come first, so that a low limit gives an error that names the cure.
 */
#ifndef TRANSPORT_HEADROOM_H
#define TRANSPORT_HEADROOM_H

#include <stddef.h>

#include "base/error.h"

/* Fails unless this many more files could be opened. */
agdmm_status headroom_for_files(size_t count);

/* Fails unless a ZeroMQ context could start its threads and a few sockets. */
agdmm_status headroom_for_context(size_t io_threads);

/* Explains the code that pthread_create returned. */
agdmm_status headroom_no_thread(int code);

#endif
