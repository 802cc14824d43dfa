#include "transport/bulk/arena.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/host/limits.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "base/text.h"
#include "base/threads/parallel.h"
#include "plan/buffers.h"

/* The C library may be older than the kernel. An older kernel refuses these, harmlessly. */
#ifndef MADV_POPULATE_WRITE
#define MADV_POPULATE_WRITE 23
#endif
#ifndef MADV_COLLAPSE
#define MADV_COLLAPSE 25
#endif

enum {
    HUGE_PAGE = 2 << 20
};

struct arena {
    const struct field *field;
    struct shape share;
    struct arena_layout layout;
    int descriptor; /* -1 in a worker, which does not own it */
    void *reservation;
    uint8_t *data; /* the first huge-page boundary in the reservation */
};

static struct arena *lay_out(const struct field *field, struct shape share, uint32_t slots)
{
    struct arena *arena = memory_array(1, sizeof *arena);
    if (!arena)
        return NULL;

    *arena = (struct arena){.field = field,
                            .share = share,
                            .layout = buffer_arena_layout(field, share, slots),
                            .descriptor = -1};
    return arena;
}

/* Going beyond either limit would end the process with a signal instead of an error. */
static agdmm_status check_limits(size_t bytes)
{
    struct rlimit file_size;

    if (bytes > HUGE_PAGE && bytes > memory_available())
        return FAIL(AGDMM_NO_MEMORY,
                    "the workers need %s of shared memory, but only %s is free; use fewer workers "
                    "or a finer --split",
                    text_bytes(bytes).text, text_bytes(memory_available()).text);
    if (getrlimit(RLIMIT_FSIZE, &file_size) == 0 && bytes > file_size.rlim_cur)
        return FAIL(AGDMM_FAILED,
                    "the workers need %s of shared memory, which counts as a file; raise the "
                    "limit on file size (ulimit -f)",
                    text_bytes(bytes).text);
    return AGDMM_OK;
}

/* Gives -1 if /dev/shm is missing or has no room. */
static int open_posix_segment(size_t bytes)
{
    struct random random;
    struct statvfs space;
    char name[32];

    if (random_fresh(&random) != AGDMM_OK)
        return -1;
    snprintf(name, sizeof name, "/agdmm-%016" PRIx64, random_next(&random));
    const int descriptor = shm_open(name, O_RDWR | O_CREAT | O_EXCL, S_IRUSR | S_IWUSR);
    if (descriptor < 0)
        return -1;

    shm_unlink(name);
    if (fstatvfs(descriptor, &space) == 0 && size_multiply(space.f_bavail, space.f_frsize) >= bytes)
        return descriptor;
    close(descriptor);
    return -1;
}

/* Huge pages can be mapped as such only at an address that is a multiple of their size. */
static agdmm_status map(struct arena *arena, int descriptor)
{
    uint8_t *start = mmap(NULL, size_add(arena->layout.bytes, HUGE_PAGE), PROT_NONE,
                          MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start != MAP_FAILED) {
        arena->reservation = start;
        arena->data = mmap(start + -(uintptr_t)start % HUGE_PAGE, arena->layout.bytes,
                           PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, descriptor, 0);
    }
    if (start == MAP_FAILED || arena->data == MAP_FAILED)
        return FAIL_ERRNO(AGDMM_NO_MEMORY, "cannot map %s of shared memory",
                          text_bytes(arena->layout.bytes).text);

    madvise(arena->data, arena->layout.bytes, MADV_HUGEPAGE);
    return AGDMM_OK;
}

static void unmap(struct arena *arena)
{
    if (arena->reservation)
        munmap(arena->reservation, arena->layout.bytes + HUGE_PAGE);
    if (arena->descriptor >= 0)
        close(arena->descriptor);
    arena->reservation = NULL;
    arena->descriptor = -1;
}

struct collapse {
    const struct arena *arena;
    atomic_bool failed;
};

static void collapse_page(void *context, size_t page, uint32_t thread)
{
    struct collapse *collapse = context;
    const struct arena *arena = collapse->arena;
    const size_t offset = page * HUGE_PAGE;

    (void)thread;
    if (!collapse->failed && (posix_fallocate(arena->descriptor, (off_t)offset, 1) != 0 ||
                              madvise(arena->data + offset, HUGE_PAGE, MADV_COLLAPSE) != 0))
        collapse->failed = true;
}

/*
 * Every process pays a fault for each page that it touches, and shared memory gets no huge pages
 * by default. But since Linux 6.1 any range that holds a page can be collapsed into a huge one.
 * No worker can start before this ends, so it takes every processor.
 */
static bool collapse_into_huge_pages(const struct arena *arena)
{
    struct collapse collapse = {.arena = arena};

    parallel_for(parallel_processors(), arena->layout.bytes / HUGE_PAGE, collapse_page, &collapse);
    return !collapse.failed && arena->layout.bytes % HUGE_PAGE == 0;
}

/* Takes the descriptor, which may be the -1 of a failed call, and gives it all its pages. */
static agdmm_status back_with(struct arena *arena, int descriptor)
{
    unmap(arena);
    arena->descriptor = descriptor;
    if (descriptor < 0 || ftruncate(descriptor, (off_t)arena->layout.bytes) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot make shared memory for the workers");
    TRY(map(arena, descriptor));

    const bool huge = collapse_into_huge_pages(arena);
    if (posix_fallocate(descriptor, 0, (off_t)arena->layout.bytes) != 0)
        return FAIL(AGDMM_NO_MEMORY,
                    "cannot reserve %s of shared memory; use fewer workers or a finer --split",
                    text_bytes(arena->layout.bytes).text);
    if (!huge)
        madvise(arena->data, arena->layout.bytes, MADV_POPULATE_WRITE);
    return AGDMM_OK;
}

static agdmm_status create(struct arena *arena)
{
    TRY(check_limits(arena->layout.bytes));
    if (back_with(arena, open_posix_segment(arena->layout.bytes)) == AGDMM_OK)
        return AGDMM_OK;

    /* The size of /dev/shm, a mere 64 MB in a container, does not bind this kind. */
    return back_with(arena, memfd_create("agdmm", MFD_CLOEXEC));
}

static agdmm_status attach(struct arena *arena, int descriptor)
{
    struct stat file;

    if (fstat(descriptor, &file) != 0 || !S_ISREG(file.st_mode) ||
        (size_t)file.st_size != arena->layout.bytes)
        return FAIL(AGDMM_FAILED, "descriptor %d is not this job's shared memory", descriptor);
    return map(arena, descriptor);
}

static agdmm_status hand_over(struct arena *made, agdmm_status status, struct arena **arena)
{
    if (status == AGDMM_OK)
        *arena = made;
    else
        arena_free(made);
    return status;
}

agdmm_status arena_new(const struct field *field, struct shape share, uint32_t slots,
                       struct arena **arena)
{
    struct arena *made = lay_out(field, share, slots);

    return made ? hand_over(made, create(made), arena) : AGDMM_NO_MEMORY;
}

agdmm_status arena_attach(int descriptor, const struct field *field, struct shape share,
                          uint32_t slots, struct arena **arena)
{
    struct arena *made = lay_out(field, share, slots);

    return made ? hand_over(made, attach(made, descriptor), arena) : AGDMM_NO_MEMORY;
}

void arena_free(struct arena *arena)
{
    if (arena)
        unmap(arena);
    free(arena);
}

struct arena_slot arena_slot(const struct arena *arena, uint32_t slot)
{
    const struct shape share = arena->share;
    uint8_t *start = arena->data + slot * arena->layout.slot_bytes;

    return (struct arena_slot){
        .a = matrix_over(arena->field, share.rows, share.inner, start),
        .b = matrix_over(arena->field, share.inner, share.cols, start + arena->layout.b_offset),
        .result =
            matrix_over(arena->field, share.rows, share.cols, start + arena->layout.result_offset),
    };
}

void arena_warm(const struct arena *arena, uint32_t slot)
{
    const size_t offset = slot * arena->layout.slot_bytes;
    const size_t into_page = offset % (size_t)sysconf(_SC_PAGESIZE);

    madvise(arena->data + offset - into_page, arena->layout.slot_bytes + into_page,
            MADV_POPULATE_WRITE);
}

int arena_descriptor(const struct arena *arena)
{
    return arena->descriptor;
}
