#include "files.h"

#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static char directory[PATH_MAX];

void enter_directory(void)
{
    snprintf(directory, sizeof directory, "%s/agdmm-format-XXXXXX",
             getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    cr_assert(mkdtemp(directory) && chdir(directory) == 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

void leave_directory(void)
{
    nftw(directory, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

void save_bytes(const char *path, const void *bytes, size_t size)
{
    unlink(path); /* ext4 flushes a file that is truncated and written again */

    FILE *file = fopen(path, "wb");
    cr_assert(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

void save_text(const char *path, const char *text)
{
    save_bytes(path, text, strlen(text));
}

char *load_bytes(const char *path, size_t *size)
{
    struct stat status = {0};
    FILE *file = fopen(path, "rb");

    cr_assert(file && fstat(fileno(file), &status) == 0, "cannot open %s", path);
    char *bytes = calloc((size_t)status.st_size + 1, 1);
    cr_assert(bytes);
    *size = fread(bytes, 1, (size_t)status.st_size, file);
    fclose(file);
    return bytes;
}

agdmm_status load_matrix(struct operand operand, const char *order, const char *modulus,
                         struct loaded *loaded)
{
    *loaded = (struct loaded){0};
    TRY(operands_open(&operand, 1, order, modulus, &loaded->operands));
    return operands_load(loaded->operands, 0, &loaded->matrix);
}

void loaded_free(struct loaded *loaded)
{
    matrix_free(&loaded->matrix);
    operands_close(loaded->operands);
}
