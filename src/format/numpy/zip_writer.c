#include "format/numpy/zip_writer.h"

#include <string.h>

#include "format/numpy/zip_records.h"

enum {
    ZIP64_VERSION = 45,
    ZIP64_EXTRA = 1,
    ZIP64_END_BYTES = 44, /* after its signature and this number */
    HAS_DESCRIPTOR = 8,
    FIRST_DAY = 1 << 5 | 1, /* 1 January 1980, so that equal matrices give equal files */

    DEFLATE_MEMORY_LEVEL = 8,
    PIECE_BYTES = 64 << 10
};

static const uint32_t SEE_ZIP64 = UINT32_MAX;

static void put_bytes(struct zip_writer *zip, const void *bytes, size_t size)
{
    writer_bytes(zip->writer, bytes, size);
    zip->offset += size;
}

static void put(struct zip_writer *zip, size_t width, uint64_t number)
{
    put_bytes(zip, &number, width);
}

/* What a local and a central header have in common. */
static void put_description(struct zip_writer *zip, const struct zip_entry *entry,
                            size_t zip64_numbers)
{
    put(zip, 2, ZIP64_VERSION);
    put(zip, 2, HAS_DESCRIPTOR);
    put(zip, 2, Z_DEFLATED);
    put(zip, 2, 0); /* time */
    put(zip, 2, FIRST_DAY);
    put(zip, 4, entry->checksum);
    put(zip, 4, SEE_ZIP64); /* stored bytes */
    put(zip, 4, SEE_ZIP64); /* bytes */
    put(zip, 2, strlen(entry->name));
    put(zip, 2, 4 + 8 * zip64_numbers);
}

static void put_name_and_sizes(struct zip_writer *zip, const struct zip_entry *entry,
                               size_t zip64_numbers)
{
    const uint64_t numbers[] = {entry->bytes, entry->stored_bytes, entry->offset};

    put_bytes(zip, entry->name, strlen(entry->name));
    put(zip, 2, ZIP64_EXTRA);
    put(zip, 2, 8 * zip64_numbers);
    put_bytes(zip, numbers, 8 * zip64_numbers);
}

static void run_deflater(struct zip_writer *zip, int mode)
{
    struct zip_entry *entry = &zip->entries[zip->count - 1];

    do {
        zip->deflater.next_out = writer_room(zip->writer, PIECE_BYTES);
        zip->deflater.avail_out = PIECE_BYTES;
        deflate(&zip->deflater, mode);
        writer_advance(zip->writer, zip->deflater.next_out);
        entry->stored_bytes += PIECE_BYTES - zip->deflater.avail_out;
        zip->offset += PIECE_BYTES - zip->deflater.avail_out;
    } while (zip->deflater.avail_out == 0);
}

static void end_member(struct zip_writer *zip)
{
    const struct zip_entry *entry = &zip->entries[zip->count - 1];

    run_deflater(zip, Z_FINISH);
    deflateReset(&zip->deflater);
    put(zip, 4, ZIP_DATA_DESCRIPTOR);
    put(zip, 4, entry->checksum);
    put(zip, 8, entry->stored_bytes);
    put(zip, 8, entry->bytes);
}

bool zip_writer_start(struct zip_writer *zip, struct writer *writer, int level)
{
    *zip = (struct zip_writer){.writer = writer};
    if (deflateInit2(&zip->deflater, level, Z_DEFLATED, -MAX_WBITS, DEFLATE_MEMORY_LEVEL,
                     Z_DEFAULT_STRATEGY) == Z_OK)
        return true;
    writer->status = FAIL(AGDMM_NO_MEMORY, "out of memory while starting to compress");
    return false;
}

void zip_writer_add_member(struct zip_writer *zip, const char *name)
{
    if (zip->count > 0)
        end_member(zip);

    struct zip_entry *entry = &zip->entries[zip->count++];
    *entry = (struct zip_entry){.name = name, .offset = zip->offset};
    put(zip, 4, ZIP_LOCAL_HEADER);
    put_description(zip, entry, 2);
    put_name_and_sizes(zip, entry, 2);
}

void zip_writer_bytes(struct zip_writer *zip, const void *bytes, size_t size)
{
    struct zip_entry *entry = &zip->entries[zip->count - 1];

    if (size == 0)
        return;
    entry->checksum = (uint32_t)crc32(entry->checksum, bytes, (uInt)size);
    entry->bytes += size;
    zip->deflater.next_in = (Bytef *)bytes;
    zip->deflater.avail_in = (uInt)size;
    run_deflater(zip, Z_NO_FLUSH);
}

static void put_central_header(struct zip_writer *zip, const struct zip_entry *entry)
{
    put(zip, 4, ZIP_CENTRAL_HEADER);
    put(zip, 2, ZIP64_VERSION);
    put_description(zip, entry, 3);
    put(zip, 2, 0);         /* length of the comment */
    put(zip, 2, 0);         /* disk */
    put(zip, 6, 0);         /* attributes */
    put(zip, 4, SEE_ZIP64); /* offset */
    put_name_and_sizes(zip, entry, 3);
}

static void put_end(struct zip_writer *zip, size_t directory_start)
{
    const size_t directory_end = zip->offset;

    put(zip, 4, ZIP_END_64);
    put(zip, 8, ZIP64_END_BYTES);
    put(zip, 2, ZIP64_VERSION); /* of the writer */
    put(zip, 2, ZIP64_VERSION); /* that a reader needs */
    put(zip, 8, 0);             /* this disk, and the directory's */
    put(zip, 8, zip->count);    /* on this disk */
    put(zip, 8, zip->count);
    put(zip, 8, directory_end - directory_start);
    put(zip, 8, directory_start);

    put(zip, 4, ZIP_LOCATOR_64);
    put(zip, 4, 0); /* disk */
    put(zip, 8, directory_end);
    put(zip, 4, 1); /* disks */

    put(zip, 4, ZIP_END);
    put(zip, 4, 0);          /* this disk, and the directory's */
    put(zip, 2, zip->count); /* on this disk */
    put(zip, 2, zip->count);
    put(zip, 4, directory_end - directory_start);
    put(zip, 4, size_min(directory_start, SEE_ZIP64));
    put(zip, 2, 0); /* length of the comment */
}

void zip_writer_finish(struct zip_writer *zip)
{
    end_member(zip);
    deflateEnd(&zip->deflater);

    const size_t directory_start = zip->offset;
    for (size_t i = 0; i < zip->count; i++)
        put_central_header(zip, &zip->entries[i]);
    put_end(zip, directory_start);
}
