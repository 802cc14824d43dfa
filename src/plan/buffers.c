#include "plan/buffers.h"

#include "base/sizes.h"

enum {
    LEAST_UPLOADS = 4,
    CACHE_LINE = 64,
    HUGE_PAGE = 2 << 20,
    WORTH_A_HUGE_PAGE = 512 << 10
};

uint32_t buffer_io_threads(uint32_t processors)
{
    return (uint32_t)size_max(size_min(processors, BUFFER_MOST_IO_THREADS), 1);
}

size_t buffer_chunk_bytes(size_t budget, size_t transfers)
{
    const size_t even_part = budget / BUFFER_CHUNKS_IN_FLIGHT / transfers;

    return size_max(size_min(even_part, BUFFER_LARGEST_CHUNK), BUFFER_SMALLEST_CHUNK);
}

size_t buffer_most_uploads(size_t budget, size_t result_bytes)
{
    return size_max(budget / size_max(result_bytes, 1), LEAST_UPLOADS);
}

static size_t part_bytes(const struct field *field, size_t rows, size_t cols)
{
    return round_up(matrix_bytes(field, rows, cols), CACHE_LINE);
}

struct arena_layout buffer_arena_layout(const struct field *field, struct shape share,
                                        uint32_t slots)
{
    struct arena_layout layout = {.b_offset = part_bytes(field, share.rows, share.inner)};

    layout.result_offset = size_add(layout.b_offset, part_bytes(field, share.inner, share.cols));
    layout.slot_bytes = size_add(layout.result_offset, part_bytes(field, share.rows, share.cols));
    layout.bytes = size_max(size_multiply(layout.slot_bytes, slots), 1);
    if (layout.bytes >= WORTH_A_HUGE_PAGE)
        layout.bytes = round_up(layout.bytes, HUGE_PAGE);
    return layout;
}
