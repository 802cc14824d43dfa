#include "base/memory.h"

#include <stdint.h>
#include <stdio.h>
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

/* The number after `key` at the start of a line of the file, or SIZE_MAX. */
static size_t read_number(const char *directory, const char *name, const char *key)
{
    char line[1024];
    size_t number = SIZE_MAX;

    snprintf(line, sizeof line, "%s/%s", directory, name);
    FILE *file = fopen(line, "re");
    if (!file)
        return SIZE_MAX;

    while (number == SIZE_MAX && fgets(line, sizeof line, file)) {
        if (strncmp(line, key, strlen(key)) != 0)
            continue;
        char *end;
        const size_t value = strtoull(line + strlen(key), &end, 10);
        if (end != line + strlen(key))
            number = value;
    }
    fclose(file);
    return number;
}

/* Cached files count as free: the kernel drops them before it enforces the limit. */
static size_t room_in_cgroup(const char *directory)
{
    const size_t limit = read_number(directory, "memory.max", "");
    if (limit == SIZE_MAX)
        return SIZE_MAX;

    const size_t used = size_add(read_number(directory, "memory.stat", "anon "),
                                 read_number(directory, "memory.stat", "shmem "));
    return used == SIZE_MAX ? limit : limit - size_min(used, limit);
}

/* Slurm and systemd put the limit on an ancestor of the process's own group. */
static size_t room_in_cgroups(void)
{
    static const char root[] = "/sys/fs/cgroup";
    char line[512];
    char directory[sizeof root + sizeof line] = "";
    size_t room = SIZE_MAX;

    FILE *file = fopen("/proc/self/cgroup", "re");
    if (!file)
        return SIZE_MAX;
    while (fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        if (strncmp(line, "0::", 3) == 0)
            snprintf(directory, sizeof directory, "%s%s", root, line + 3);
    }
    fclose(file);

    while (strlen(directory) >= strlen(root)) {
        room = size_min(room, room_in_cgroup(directory));
        *strrchr(directory, '/') = '\0';
    }
    return room;
}

size_t memory_available(void)
{
    const size_t host = size_multiply(read_number("/proc", "meminfo", "MemAvailable:"), 1024);

    return size_min(host, room_in_cgroups());
}
