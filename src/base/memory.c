#include "base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/error.h"
#include "base/sizes.h"
#include "base/text.h"

/* AddressSanitizer is told of the padding around a block, so that it still sees an overrun. */
#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, bytes) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(start, bytes) ((void)0)
#endif

enum {
    CACHE_LINE = 64,
    HUGE_PAGE = 2 << 20
};

static void *out_of_memory(size_t bytes)
{
    error_set("out of memory: could not allocate %s; free some memory, or raise the limit on it "
              "(ulimit -v)",
              text_bytes(bytes).text);
    return NULL;
}

void *memory_array(size_t count, size_t item_bytes)
{
    const size_t bytes = size_max(size_multiply(count, item_bytes), 1);
    void *array = bytes <= PTRDIFF_MAX ? calloc(1, bytes) : NULL;

    return array ? array : out_of_memory(bytes);
}

void *memory_unzeroed(size_t bytes)
{
    void *memory = bytes <= PTRDIFF_MAX ? malloc(size_max(bytes, 1)) : NULL;

    return memory ? memory : out_of_memory(bytes);
}

void *memory_grow(void *array, size_t *capacity, size_t count, size_t item_bytes)
{
    if (array && count <= *capacity)
        return array;

    const size_t larger = size_max(size_max(count, 8), size_multiply(*capacity, 2));
    const size_t bytes = size_multiply(larger, item_bytes);
    uint8_t *grown = bytes <= PTRDIFF_MAX ? realloc(array, bytes) : NULL;
    if (!grown)
        return out_of_memory(bytes);

    memset(grown + *capacity * item_bytes, 0, (larger - *capacity) * item_bytes);
    *capacity = larger;
    return grown;
}

char *memory_string(const char *text)
{
    char *copy = strdup(text);

    return copy ? copy : out_of_memory(strlen(text));
}

/* Maps one huge page too many and trims both ends, so that the block starts on a huge page. */
static void *map_huge_pages(size_t bytes)
{
    const size_t length = round_up(bytes, HUGE_PAGE);
    uint8_t *start = mmap(NULL, size_add(length, HUGE_PAGE), PROT_READ | PROT_WRITE,
                          MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return out_of_memory(bytes);

    const size_t head = -(uintptr_t)start % HUGE_PAGE;
    if (head > 0)
        munmap(start, head);
    munmap(start + head + length, HUGE_PAGE - head);
    madvise(start + head, length, MADV_HUGEPAGE);
    return start + head;
}

/*
 * Aligned by hand, because glibc's posix_memalign does not reuse a freed block of the same size:
 * the heap would grow at each call. The byte before the block is its offset in the allocation.
 */
static void *allocate_aligned(size_t bytes)
{
    uint8_t *start = calloc(1, bytes + CACHE_LINE);
    if (!start)
        return out_of_memory(bytes);

    const size_t offset = CACHE_LINE - (uintptr_t)start % CACHE_LINE;
    start[offset - 1] = (uint8_t)offset;
    ASAN_POISON_MEMORY_REGION(start, offset);
    ASAN_POISON_MEMORY_REGION(start + offset + bytes, CACHE_LINE - offset);
    return start + offset;
}

static void free_aligned(uint8_t *block)
{
    ASAN_UNPOISON_MEMORY_REGION(block - 1, 1);
    free(block - block[-1]);
}

void *memory_block(size_t bytes)
{
    return bytes >= HUGE_PAGE ? map_huge_pages(bytes) : allocate_aligned(bytes);
}

void memory_block_free(void *block, size_t bytes)
{
    if (block && bytes >= HUGE_PAGE)
        munmap(block, round_up(bytes, HUGE_PAGE));
    else if (block)
        free_aligned(block);
}
