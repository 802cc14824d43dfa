#include "transport/bulk/tuning.h"

#include <malloc.h>

#include "transport/wire.h"

void tuning_keep_chunk_memory(void)
{
#ifdef M_TRIM_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, 2 * WIRE_MAX_CHUNK);
    mallopt(M_TRIM_THRESHOLD, 64 * WIRE_MAX_CHUNK);
#endif
}
