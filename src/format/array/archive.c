#include "format/array/archive.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/path.h"
#include "base/sizes.h"
#include "base/text.h"

/* Deflate shrinks zeros a thousandfold, so the ratio alone would refuse sound matrices. */
enum {
    MOST_EXPANSION = 256,
    FREE_PART_BYTES = 1 << 30,
    FREE_COPY_BYTES = 64 << 20,
    COPY_PIECE_BYTES = 32 << 10
};

agdmm_status archive_check_expansion(size_t stored, size_t expanded, const char *cure)
{
    if (expanded <= FREE_PART_BYTES || expanded <= size_multiply(stored, MOST_EXPANSION))
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "%s in the file would expand to %s, and above %s the limit is %d times; if the "
                "file is sound, %s",
                text_bytes(stored).text, text_bytes(expanded).text,
                text_bytes(FREE_PART_BYTES).text, MOST_EXPANSION, cure);
}

static const char *directory_for(const struct input *input)
{
    return input->scratch ? input->scratch : path_temporary_directory();
}

static agdmm_status cannot_copy(const struct input *input)
{
    error_set_errno("%s", directory_for(input));
    return FAIL(AGDMM_FAILED,
                "a pipe or a gzip stream in this format needs a temporary copy, which failed (%s); "
                "set %s to a directory with room, or name a plain file",
                error_message(), input->scratch ? "--scratch" : "TMPDIR");
}

/* Takes over the descriptor, which may be that of a failed call. */
static FILE *file_from(int descriptor, const char *mode)
{
    FILE *file = descriptor < 0 ? NULL : fdopen(descriptor, mode);

    if (!file && descriptor >= 0)
        close(descriptor);
    return file;
}

static agdmm_status open_temporary(const struct input *input, FILE **file)
{
    struct path path;

    TRY(path_join(directory_for(input), ".agdmm-XXXXXX", &path));

    const int descriptor = mkostemp(path.text, O_CLOEXEC);
    if (descriptor >= 0)
        unlink(path.text);
    *file = file_from(descriptor, "w+");
    return *file ? AGDMM_OK : cannot_copy(input);
}

static agdmm_status copy_input(struct input *input, FILE *file, size_t *bytes)
{
    uint8_t piece[COPY_PIECE_BYTES];

    for (size_t taken = sizeof piece; taken == sizeof piece; *bytes += taken) {
        if (*bytes > FREE_COPY_BYTES && *bytes / MOST_EXPANSION > input->stream->position)
            return FAIL(AGDMM_BAD_INPUT,
                        "the gzip stream expands past %s, more than %d times its size; if the "
                        "file is sound, decompress it first",
                        text_bytes(*bytes).text, MOST_EXPANSION);
        TRY(input_read(input, piece, sizeof piece, &taken));
        if (fwrite(piece, 1, taken, file) < taken)
            return cannot_copy(input);
    }
    return fflush(file) == 0 ? AGDMM_OK : cannot_copy(input);
}

agdmm_status archive_open(struct input *input, FILE **file, size_t *bytes)
{
    *file = NULL;
    *bytes = 0;
    if (input->compressed || input->file_bytes == SIZE_MAX) {
        TRY(open_temporary(input, file));
        return copy_input(input, *file, bytes);
    }
    *bytes = input->file_bytes;
    *file = file_from(fcntl(input->stream->descriptor, F_DUPFD_CLOEXEC, 0), "r");
    return *file ? AGDMM_OK : FAIL_ERRNO(AGDMM_BAD_INPUT, "cannot read");
}
