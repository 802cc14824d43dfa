#include "plan/buffers.h"

#include "base/sizes.h"

enum {
    SHARE_BUDGET_BYTES = 64 << 20, /* in flight to all remote workers together */
    RESULT_BUDGET_BYTES = 64 << 20,
    LEAST_UPLOADS = 4,
    CACHE_LINE = 64,
    HUGE_PAGE = 2 << 20,
    WORTH_A_HUGE_PAGE = 512 << 10
};

size_t buffer_share_chunk_bytes(size_t remote_workers)
{
    const size_t even_part = SHARE_BUDGET_BYTES / BUFFER_CHUNKS_IN_FLIGHT / remote_workers;

    return size_max(size_min(even_part, BUFFER_LARGEST_CHUNK), BUFFER_SMALLEST_CHUNK);
}

size_t buffer_most_uploads(size_t result_bytes)
{
    return size_max(RESULT_BUDGET_BYTES / size_max(result_bytes, 1), LEAST_UPLOADS);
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
