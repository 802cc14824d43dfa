/* The members of a zip archive, through libzip. Several may be read at once. */
#ifndef FORMAT_NUMPY_ZIP_READER_H
#define FORMAT_NUMPY_ZIP_READER_H

#include "format/array/array.h"

struct zip_reader {
    struct zip *archive;
    size_t members;
    size_t file_bytes;
};

struct zip_member {
    struct zip_file *file;
    size_t stored_bytes;
    size_t bytes;
};

/* Close the reader even if this fails, and after its members. Closing twice does no harm. */
agdmm_status zip_reader_open(struct zip_reader *reader, struct input *input);
void zip_reader_close(struct zip_reader *reader);

/* In UTF-8. It lasts as long as the reader. */
const char *zip_reader_name(const struct zip_reader *reader, size_t index);

/* Close the member even if this fails. Closing twice does no harm. */
agdmm_status zip_member_open(struct zip_member *member, const struct zip_reader *reader,
                             size_t index);
void zip_member_close(struct zip_member *member);

struct byte_source zip_member_source(struct zip_member *member);

/* Comes after the member's last byte, and fails unless its length and checksum are right. */
agdmm_status zip_member_finish(struct zip_member *member);

#endif
