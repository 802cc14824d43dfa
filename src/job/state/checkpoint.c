/*
 * A checkpoint is a folder with the binding, a native matrix file for each result, and a symbolic
 * link to the file of tiles. The link is made before that file, so nothing is ever left untraced.
 */
#include "job/state/checkpoint.h"

#include <errno.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "store/operands.h"
#include "store/output.h"

#define FOLDER "checkpoint"
#define BINDING FOLDER "/binding"
#define TILES_LINK FOLDER "/tiles"
#define TILES_PREFIX "agdmm-"
#define TILES_SUFFIX ".tiles"

enum {
    STAT_BLOCK_BYTES = 512
};

static struct phrase result_name(uint32_t share)
{
    struct phrase name;

    snprintf(name.text, sizeof name.text, FOLDER "/result-%" PRIu32, share);
    return name;
}

static agdmm_status locate(const char *directory, const char *name, struct path *path)
{
    if (!directory)
        return FAIL(AGDMM_FAILED, "the job has no directory to keep results in; see --jobs-dir");
    return path_join(directory, name, path);
}

static bool holds(const char *directory, const char *name)
{
    struct path path;

    return directory && path_join(directory, name, &path) == AGDMM_OK &&
           access(path.text, F_OK) == 0;
}

agdmm_status checkpoint_bind(const char *directory, const struct bound_job *job)
{
    struct path binding;
    struct path folder;
    bool found;

    TRY(locate(directory, BINDING, &binding));
    TRY(binding_check(binding.text, job, &found));
    if (found)
        return AGDMM_OK;

    /* Without a sound binding nobody knows what any results here are results of. */
    TRY(checkpoint_discard_all(directory));
    TRY(locate(directory, FOLDER, &folder));
    if (mkdir(folder.text, 0700) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "%s", folder.text);
    return binding_save(binding.text, job) == AGDMM_OK ? AGDMM_OK : AGDMM_FAILED;
}

bool checkpoint_exists(const char *directory)
{
    return holds(directory, BINDING);
}

bool checkpoint_has(const char *directory, uint32_t share)
{
    return holds(directory, result_name(share).text);
}

agdmm_status checkpoint_save(const char *directory, uint32_t share, const struct matrix *result)
{
    struct output *output;
    struct path path;

    TRY(locate(directory, result_name(share).text, &path));
    agdmm_status status =
        output_open(path.text, "agdmm", NULL, result->field, result->rows, result->cols, &output);
    if (status == AGDMM_OK)
        status = output_commit(output, result);
    output_close(output);
    return status == AGDMM_BAD_INPUT ? AGDMM_FAILED : status;
}

static agdmm_status load_native(struct operands *file, const char *path, struct matrix *result)
{
    const struct field *field = result->field;
    struct matrix loaded;

    if (operands_rows(file, 0) != result->rows || operands_cols(file, 0) != result->cols ||
        !field_equal(operands_field(file), field))
        return FAIL(AGDMM_FAILED, "%s: it is damaged: it has another shape or field", path);
    TRY(operands_load(file, 0, &loaded));
    matrix_free(result);
    *result = loaded;
    result->field = field;
    return AGDMM_OK;
}

agdmm_status checkpoint_load(const char *directory, uint32_t share, struct matrix *result)
{
    struct operands *file;
    struct path path;
    bool is_old;

    TRY(locate(directory, result_name(share).text, &path));
    TRY(binding_load_old_result(path.text, share, result, &is_old));
    if (is_old)
        return AGDMM_OK;

    agdmm_status status = operands_open(&(struct operand){.path = path.text, .format = "agdmm"}, 1,
                                        NULL, NULL, &file);
    if (status == AGDMM_OK)
        status = load_native(file, path.text, result);
    operands_close(file);
    return status == AGDMM_BAD_INPUT ? AGDMM_FAILED : status;
}

void checkpoint_discard(const char *directory, uint32_t share)
{
    struct path path;

    if (directory && path_join(directory, result_name(share).text, &path) == AGDMM_OK)
        unlink(path.text);
}

/* Only a name of our own making counts, since the file will be overwritten and removed. */
static bool find_tiles(const char *directory, struct path *path)
{
    struct path link;

    if (!directory || path_join(directory, TILES_LINK, &link) != AGDMM_OK)
        return false;

    const ssize_t length = readlink(link.text, path->text, sizeof path->text - 1);
    path->text[length < 0 ? 0 : length] = '\0';

    const char *slash = strrchr(path->text, '/');
    return slash && fnmatch(TILES_PREFIX "*" TILES_SUFFIX, slash + 1, 0) == 0;
}

agdmm_status checkpoint_place_tiles(const char *directory, const char *id, const char *scratch,
                                    struct path *path)
{
    struct phrase name;
    struct path relative;
    struct path link;

    if (find_tiles(directory, path) && access(path->text, F_OK) == 0)
        return AGDMM_OK;

    snprintf(name.text, sizeof name.text, TILES_PREFIX "%s" TILES_SUFFIX, id);
    TRY(path_join(scratch, name.text, &relative));
    TRY(path_absolute(relative.text, path));
    TRY(locate(directory, TILES_LINK, &link));

    /* A file of this name that the link did not lead to is not bound to this checkpoint. */
    unlink(path->text);
    unlink(link.text);
    return symlink(path->text, link.text) == 0 ? AGDMM_OK
                                               : FAIL_ERRNO(AGDMM_FAILED, "%s", link.text);
}

size_t checkpoint_tile_bytes(const char *directory)
{
    struct path path;
    struct stat file;

    return find_tiles(directory, &path) && stat(path.text, &file) == 0
               ? (size_t)file.st_blocks * STAT_BLOCK_BYTES
               : 0;
}

agdmm_status checkpoint_discard_all(const char *directory)
{
    struct path path;

    if (find_tiles(directory, &path) && unlink(path.text) != 0 && errno != ENOENT)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot remove %s", path.text);
    TRY(locate(directory, FOLDER, &path));
    return tree_remove(path.text);
}
