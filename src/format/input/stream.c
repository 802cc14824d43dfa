#include "format/input/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "base/threads/cancel.h"

enum {
    GZIP_WINDOW_BITS = 16 + MAX_WBITS,
    LARGEST_STEP = 1 << 30 /* zlib counts in 32 bits */
};

static const uint8_t gzip_magic[] = {0x1f, 0x8b};

static ssize_t read_patiently(const struct stream *stream, uint8_t *bytes, size_t size)
{
    for (;;) {
        const ssize_t count = stream->is_part
                                  ? pread(stream->descriptor, bytes, size, (off_t)stream->position)
                                  : read(stream->descriptor, bytes, size);
        if (count >= 0 || (errno != EINTR && errno != EAGAIN))
            return count;
        if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = stream->descriptor, .events = POLLIN}, 1, -1);
    }
}

/* Takes fewer than `size` bytes only at the end. */
static agdmm_status fetch(struct stream *stream, uint8_t *bytes, size_t size, size_t *taken)
{
    for (*taken = 0; *taken < size && !stream->file_ended;) {
        const size_t wanted = size_min(size - *taken, stream->limit - stream->position);
        const ssize_t count = read_patiently(stream, bytes + *taken, wanted);

        if (count < 0)
            return FAIL_ERRNO(AGDMM_BAD_INPUT, "cannot read");
        stream->file_ended = count == 0;
        stream->position += (size_t)count;
        *taken += (size_t)count;
    }
    return AGDMM_OK;
}

/* Afterwards the inflater has no input only if the file has ended. */
static agdmm_status refill(struct stream *stream)
{
    size_t taken;

    if (stream->inflater.avail_in > 0)
        return AGDMM_OK;
    TRY(fetch(stream, stream->fetched, sizeof stream->fetched, &taken));
    stream->inflater.next_in = stream->fetched;
    stream->inflater.avail_in = (uInt)taken;
    return AGDMM_OK;
}

static void consume(z_stream *inflater, size_t size)
{
    inflater->next_in += size;
    inflater->avail_in -= (uInt)size;
}

static agdmm_status read_plain(struct stream *stream, uint8_t *bytes, size_t size, size_t *taken)
{
    const size_t held = size_min(size, stream->inflater.avail_in);

    memcpy(bytes, stream->inflater.next_in, held);
    consume(&stream->inflater, held);
    TRY(fetch(stream, bytes + held, size - held, taken));
    *taken += held;
    return AGDMM_OK;
}

/* A gzip file may have several members, and may be padded with zeros. */
static agdmm_status start_next_member(struct stream *stream)
{
    z_stream *inflater = &stream->inflater;

    TRY(refill(stream));
    while (inflater->avail_in > 0 && *inflater->next_in == 0) {
        consume(inflater, 1);
        TRY(refill(stream));
    }
    if (inflater->avail_in == 0)
        return AGDMM_OK;
    if (*inflater->next_in != gzip_magic[0])
        return FAIL(AGDMM_BAD_INPUT,
                    "byte %zu: other data follows the gzip stream; compress the whole file, or "
                    "none of it",
                    stream->position - inflater->avail_in);
    stream->inflater_ended = false;
    inflateReset(inflater);
    return AGDMM_OK;
}

static agdmm_status inflate_some(struct stream *stream)
{
    const char *name = stream->compression == STREAM_GZIP ? "gzip" : "compressed";

    TRY(refill(stream));
    switch (inflate(&stream->inflater, Z_NO_FLUSH)) {
    case Z_OK:
        return AGDMM_OK;
    case Z_STREAM_END:
        stream->inflater_ended = true;
        return stream->compression == STREAM_GZIP ? start_next_member(stream) : AGDMM_OK;
    case Z_MEM_ERROR:
        return FAIL(AGDMM_NO_MEMORY, "out of memory while reading");
    case Z_BUF_ERROR:
        return FAIL(AGDMM_BAD_INPUT, "the %s stream is truncated at byte %zu; copy it again", name,
                    stream->position);
    default:
        return FAIL(AGDMM_BAD_INPUT, "the %s stream is damaged (%s); copy it again", name,
                    stream->inflater.msg ? stream->inflater.msg : "unknown dictionary");
    }
}

agdmm_status stream_read(struct stream *stream, void *bytes, size_t size, size_t *taken)
{
    *taken = 0;
    TRY(cancel_check());
    if (stream->compression == STREAM_PLAIN)
        return read_plain(stream, bytes, size, taken);

    while (*taken < size && !stream->inflater_ended) {
        const size_t step = size_min(size - *taken, LARGEST_STEP);
        stream->inflater.next_out = (uint8_t *)bytes + *taken;
        stream->inflater.avail_out = (uInt)step;
        TRY(inflate_some(stream));
        *taken += step - stream->inflater.avail_out;
    }
    return AGDMM_OK;
}

static agdmm_status start_inflating(struct stream *stream, enum stream_compression compression)
{
    const int window_bits = compression == STREAM_GZIP ? GZIP_WINDOW_BITS : MAX_WBITS;

    if (inflateInit2(&stream->inflater, window_bits) != Z_OK)
        return FAIL(AGDMM_NO_MEMORY, "out of memory while opening");
    stream->compression = compression;
    return AGDMM_OK;
}

static int open_descriptor(const char *path)
{
    int descriptor;

    if (strcmp(path, "-") == 0)
        return fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);

    /* Opening a named pipe waits for its writer. */
    do
        descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    while (descriptor < 0 && errno == EINTR);
    return descriptor;
}

static agdmm_status measure(struct stream *stream)
{
    struct stat status;

    if (fstat(stream->descriptor, &status) != 0)
        return FAIL_ERRNO(AGDMM_BAD_INPUT, "cannot read");
    if (S_ISDIR(status.st_mode))
        return FAIL(AGDMM_BAD_INPUT, "is a directory; name a matrix file in it");
    if (S_ISREG(status.st_mode) && status.st_size > 0 &&
        lseek(stream->descriptor, 0, SEEK_CUR) == 0)
        stream->file_bytes = (size_t)status.st_size;
    return AGDMM_OK;
}

static struct stream *stream_new(void)
{
    struct stream *stream = memory_array(1, sizeof *stream);

    if (stream) {
        stream->file_bytes = stream->limit = SIZE_MAX;
        stream->inflater.next_in = stream->fetched;
    }
    return stream;
}

agdmm_status stream_open(const char *path, struct stream **opened)
{
    struct stream *stream = *opened = stream_new();

    if (!stream)
        return AGDMM_NO_MEMORY;
    stream->descriptor = open_descriptor(path);
    if (stream->descriptor < 0)
        return FAIL_ERRNO(AGDMM_BAD_INPUT, "cannot open");
    TRY(measure(stream));
    TRY(refill(stream));
    if (stream->inflater.avail_in < sizeof gzip_magic ||
        memcmp(stream->fetched, gzip_magic, sizeof gzip_magic) != 0)
        return AGDMM_OK;
    return start_inflating(stream, STREAM_GZIP);
}

agdmm_status stream_open_part(int descriptor, size_t start, size_t size,
                              enum stream_compression compression, struct stream **opened)
{
    struct stream *stream = *opened = stream_new();

    if (!stream)
        return AGDMM_NO_MEMORY;
    stream->descriptor = descriptor;
    stream->is_part = true;
    stream->position = start;
    stream->limit = start + size;
    return compression == STREAM_PLAIN ? AGDMM_OK : start_inflating(stream, compression);
}

void stream_close(struct stream *stream)
{
    if (!stream)
        return;
    if (stream->compression != STREAM_PLAIN)
        inflateEnd(&stream->inflater);
    if (!stream->is_part && stream->descriptor >= 0)
        close(stream->descriptor);
    free(stream);
}
