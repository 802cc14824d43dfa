#include "format/numpy/zip_reader.h"

#include <dlfcn.h>
#include <pthread.h>
#include <unistd.h>
#include <zip.h>

#include "base/threads/cancel.h"
#include "format/array/archive.h"
#include "format/numpy/zip_records.h"

enum {
    END_BYTES = 22,
    LOCATOR_BYTES = 20,
    END_64_BYTES = 56,
    LARGEST_DIRECTORY = 4 << 20 /* libzip holds it in memory, several times over */
};

#define LIBZIP_FUNCTIONS(EACH)                                                                     \
    EACH(zip_source_filep_create)                                                                  \
    EACH(zip_source_free)                                                                          \
    EACH(zip_open_from_source)                                                                     \
    EACH(zip_discard)                                                                              \
    EACH(zip_get_num_entries)                                                                      \
    EACH(zip_get_name)                                                                             \
    EACH(zip_stat_index)                                                                           \
    EACH(zip_fopen_index)                                                                          \
    EACH(zip_fread)                                                                                \
    EACH(zip_fclose)                                                                               \
    EACH(zip_get_error)                                                                            \
    EACH(zip_file_get_error)                                                                       \
    EACH(zip_error_init)                                                                           \
    EACH(zip_error_fini)                                                                           \
    EACH(zip_error_strerror)

/* libzip is loaded on first use: it brings OpenSSL, which would slow the start of every program. */
static struct {
#define DECLARE(name) __typeof__(name) *(name);
    LIBZIP_FUNCTIONS(DECLARE)
#undef DECLARE
    bool is_loaded;
} libzip;

static pthread_mutex_t loading_lock = PTHREAD_MUTEX_INITIALIZER;

static void *find_function(void *library, const char *name)
{
    void *function = dlsym(library, name);

    libzip.is_loaded &= function != NULL;
    return function;
}

static void find_functions(void)
{
    void *library = dlopen(LIBZIP_SONAME, RTLD_LAZY);

    if (!library)
        library = dlopen(LIBZIP_LIBDIR "/" LIBZIP_SONAME, RTLD_LAZY);
    if (!library)
        return;
    libzip.is_loaded = true;
#define FIND(name) libzip.name = (__typeof__(name) *)find_function(library, #name);
    LIBZIP_FUNCTIONS(FIND)
#undef FIND
}

static agdmm_status load_libzip(void)
{
    pthread_mutex_lock(&loading_lock);
    if (!libzip.is_loaded)
        find_functions();
    const bool is_loaded = libzip.is_loaded;
    pthread_mutex_unlock(&loading_lock);

    if (is_loaded)
        return AGDMM_OK;
    return FAIL(AGDMM_FAILED, "reading .npz needs " LIBZIP_SONAME ", which did not load; install "
                              "libzip, or save the array with numpy.save");
}

static agdmm_status fail_with(zip_error_t *error)
{
    if (error->zip_err == ZIP_ER_NOZIP)
        return FAIL(AGDMM_BAD_INPUT, "the zip archive is truncated, or is none: its table of "
                                     "contents is missing; save or copy it again");
    return FAIL(AGDMM_BAD_INPUT, "the zip archive is damaged (%s); save or copy it again",
                libzip.zip_error_strerror(error));
}

/* A little-endian number in the file, or 0 where there is none. */
static uint64_t number_at(FILE *file, size_t offset, size_t width)
{
    uint64_t number = 0;

    return pread(fileno(file), &number, width, (off_t)offset) == (ssize_t)width ? number : 0;
}

/* The offset of the record that ends the file, with its comment, or 0 if there is none. */
static size_t find_end_record(FILE *file, size_t file_bytes)
{
    for (size_t comment = 0; comment <= UINT16_MAX && comment + END_BYTES <= file_bytes;
         comment++) {
        const size_t start = file_bytes - END_BYTES - comment;
        if (number_at(file, start, 4) == ZIP_END && number_at(file, start + 20, 2) == comment)
            return start;
    }
    return 0;
}

/* The table of contents, as the records at the end of the file describe it. */
struct zip_directory {
    uint64_t start;
    uint64_t bytes;
    size_t records; /* where those records start, or SIZE_MAX if they disagree */
};

static struct zip_directory find_directory(FILE *file, size_t file_bytes)
{
    const size_t end = find_end_record(file, file_bytes);

    if (end < LOCATOR_BYTES || number_at(file, end - LOCATOR_BYTES, 4) != ZIP_LOCATOR_64)
        return (struct zip_directory){number_at(file, end + 16, 4), number_at(file, end + 12, 4),
                                      end};

    const size_t end_64 = end - LOCATOR_BYTES - END_64_BYTES;
    const bool is_located = number_at(file, end - LOCATOR_BYTES + 8, 8) == end_64;
    return (struct zip_directory){number_at(file, end_64 + 48, 8), number_at(file, end_64 + 40, 8),
                                  is_located ? end_64 : SIZE_MAX};
}

static agdmm_status check_directory_size(struct zip_directory directory)
{
    if (directory.records == 0 || directory.bytes <= LARGEST_DIRECTORY)
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "the archive's table of contents takes %s, and the limit is %s; save the array by "
                "itself",
                text_bytes(directory.bytes).text, text_bytes(LARGEST_DIRECTORY).text);
}

/*
 * Of two archives in one file libzip may read the first, where NumPy reads the last. So the last
 * directory must end where its end record starts, and list a member at the start of the file.
 */
static bool is_one_archive(FILE *file, struct zip_directory directory)
{
    const uint64_t first_member = number_at(file, directory.start + 42, 4);

    return directory.start + directory.bytes == directory.records &&
           (first_member == 0 || first_member == UINT32_MAX);
}

/* Takes over the file. */
static agdmm_status open_archive(struct zip_reader *reader, FILE *file)
{
    zip_error_t error;

    libzip.zip_error_init(&error);
    zip_source_t *source = libzip.zip_source_filep_create(file, 0, -1, &error);
    if (source)
        reader->archive = libzip.zip_open_from_source(source, ZIP_RDONLY, &error);

    const agdmm_status status = reader->archive ? AGDMM_OK : fail_with(&error);
    if (!source)
        fclose(file);
    else if (!reader->archive)
        libzip.zip_source_free(source);
    libzip.zip_error_fini(&error);
    return status;
}

agdmm_status zip_reader_open(struct zip_reader *reader, struct input *input)
{
    FILE *file;

    *reader = (struct zip_reader){0};
    TRY(load_libzip());

    struct zip_directory directory;
    agdmm_status status = archive_open(input, &file, &reader->file_bytes);
    if (status == AGDMM_OK) {
        directory = find_directory(file, reader->file_bytes);
        status = check_directory_size(directory);
    }
    if (status != AGDMM_OK) {
        if (file)
            fclose(file);
        return status;
    }
    TRY(open_archive(reader, file));
    if (!is_one_archive(file, directory))
        return FAIL(AGDMM_BAD_INPUT, "the file holds more than the one zip archive; save each "
                                     "archive to a file of its own");
    reader->members = (size_t)libzip.zip_get_num_entries(reader->archive, 0);
    if (reader->members > ARCHIVE_MOST_PARTS)
        return FAIL(AGDMM_BAD_INPUT,
                    "the archive has %zu members, and the limit is %d; save the array by itself",
                    reader->members, ARCHIVE_MOST_PARTS);
    return AGDMM_OK;
}

void zip_reader_close(struct zip_reader *reader)
{
    if (reader->archive)
        libzip.zip_discard(reader->archive);
    reader->archive = NULL;
}

const char *zip_reader_name(const struct zip_reader *reader, size_t index)
{
    const char *name = libzip.zip_get_name(reader->archive, index, 0);

    return name ? name : "";
}

agdmm_status zip_member_open(struct zip_member *member, const struct zip_reader *reader,
                             size_t index)
{
    zip_stat_t facts;

    *member = (struct zip_member){0};
    if (libzip.zip_stat_index(reader->archive, index, 0, &facts) != 0)
        return fail_with(libzip.zip_get_error(reader->archive));
    if (facts.encryption_method != ZIP_EM_NONE)
        return FAIL(AGDMM_BAD_INPUT, "the member is encrypted; unpack the archive, and name the "
                                     ".npy file");
    if (facts.comp_method != ZIP_CM_STORE && facts.comp_method != ZIP_CM_DEFLATE)
        return FAIL(AGDMM_BAD_INPUT,
                    "the member is compressed by method %d, not by deflate; load the archive in "
                    "NumPy, and save it with numpy.savez_compressed",
                    facts.comp_method);
    member->stored_bytes = size_min(facts.comp_size, reader->file_bytes);
    member->bytes = facts.size;
    member->file = libzip.zip_fopen_index(reader->archive, index, 0);
    return member->file ? AGDMM_OK : fail_with(libzip.zip_get_error(reader->archive));
}

void zip_member_close(struct zip_member *member)
{
    if (member->file)
        libzip.zip_fclose(member->file);
    member->file = NULL;
}

static agdmm_status read_member(void *context, void *bytes, size_t size, size_t *taken)
{
    struct zip_member *member = context;

    for (*taken = 0; *taken < size;) {
        TRY(cancel_check());

        const zip_int64_t count =
            libzip.zip_fread(member->file, (uint8_t *)bytes + *taken, size - *taken);
        if (count < 0)
            return fail_with(libzip.zip_file_get_error(member->file));
        if (count == 0)
            break;
        *taken += (size_t)count;
    }
    return AGDMM_OK;
}

struct byte_source zip_member_source(struct zip_member *member)
{
    return (struct byte_source){read_member, member};
}

/* libzip compares the checksum when a read finds the end. */
agdmm_status zip_member_finish(struct zip_member *member)
{
    uint8_t byte;
    size_t taken;

    TRY(read_member(member, &byte, 1, &taken));
    if (taken > 0)
        return FAIL(AGDMM_BAD_INPUT, "the zip archive is damaged (a member expands past its stated "
                                     "length); save or copy it again");
    return AGDMM_OK;
}
