#include "transport/bulk/tuning.h"

#include <malloc.h>
#include <sys/resource.h>

#include "transport/wire.h"

void tuning_keep_chunk_memory(void)
{
#ifdef M_TRIM_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, 2 * WIRE_MAX_CHUNK);
    mallopt(M_TRIM_THRESHOLD, 64 * WIRE_MAX_CHUNK);
#endif
}

void tuning_allow_many_connections(void)
{
    struct rlimit limit;

    if (getrlimit(RLIMIT_NOFILE, &limit) != 0)
        return;
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
}
