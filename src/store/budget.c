#include "store/budget.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/host/limits.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "base/text.h"
#include "store/atomic_file.h"

enum {
    PROGRAM_BYTES = 14 << 20, /* its code, its libraries, a field's tables and a format's state */
    LARGEST_BUFFER_BYTES = 64 << 20,
    VECTOR_MATRICES = 4
};

static bool is_stream(const char *output)
{
    struct stat file;

    return atomic_file_is_stdout(output) || strncmp(output, "/dev/fd/", 8) == 0 ||
           (stat(output, &file) == 0 && !S_ISREG(file.st_mode));
}

static agdmm_status default_scratch(const char *output, struct path *scratch)
{
    if (!output || is_stream(output))
        return path_join(NULL, path_temporary_directory(), scratch);

    /* A link may lead to another disk, and the output goes there. */
    if (!realpath(output, scratch->text))
        TRY(path_join(NULL, output, scratch));

    char *slash = strrchr(scratch->text, '/');
    if (!slash)
        return path_join(NULL, ".", scratch);
    slash[slash == scratch->text] = '\0';
    return AGDMM_OK;
}

static agdmm_status check_scratch(const char *scratch)
{
    struct stat directory;

    if (stat(scratch, &directory) == 0 && !S_ISDIR(directory.st_mode))
        errno = ENOTDIR;
    else if (access(scratch, W_OK | X_OK) == 0)
        return AGDMM_OK;
    return FAIL_ERRNO(AGDMM_BAD_INPUT, "%s: cannot be the scratch directory", scratch);
}

struct budget budget_of_memory(size_t memory_bytes)
{
    if (memory_bytes > 0)
        return (struct budget){.memory_bytes = memory_bytes, .round_bytes = memory_bytes};

    /* Rounds leave a part of the host to others, and to the cache of the files that they read. */
    const size_t available = memory_available();
    return (struct budget){.memory_bytes = available, .round_bytes = available - available / 4};
}

agdmm_status budget_set_scratch(struct budget *budget, const char *scratch, const char *output)
{
    if (!scratch)
        return default_scratch(output, &budget->scratch);
    TRY(check_scratch(scratch));
    return path_join(NULL, scratch, &budget->scratch);
}

agdmm_status budget_parse_memory(const char *what, const char *text, size_t *bytes)
{
    TRY(text_to_bytes(what, text, bytes));
    if (*bytes < BUDGET_LEAST_BYTES)
        return FAIL(AGDMM_BAD_INPUT,
                    "%s: %s is too little for the program itself; give at least 32M, or 64M to be "
                    "enough for any job on one worker",
                    what, text_bytes(*bytes).text);
    return AGDMM_OK;
}

uint32_t budget_threads(size_t memory_bytes, uint32_t threads)
{
    return (uint32_t)size_max(size_min(threads, memory_bytes / 16 / BUDGET_THREAD_BYTES), 1);
}

size_t budget_buffer_bytes(size_t memory_bytes)
{
    return size_min(memory_bytes / 16, LARGEST_BUFFER_BYTES);
}

size_t budget_vector_bytes(size_t memory_bytes)
{
    return budget_buffer_bytes(memory_bytes) / VECTOR_MATRICES;
}

size_t budget_table_bytes(size_t memory_bytes)
{
    return memory_bytes / 16;
}

size_t budget_matrix_bytes(size_t memory_bytes, uint32_t threads)
{
    const size_t taken = PROGRAM_BYTES + budget_buffer_bytes(memory_bytes) +
                         (size_t)budget_threads(memory_bytes, threads) * BUDGET_THREAD_BYTES;

    return memory_bytes - size_min(taken, memory_bytes);
}
