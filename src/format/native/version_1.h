/* Version 1 of the native format: the header, the canonical layout of matrix.h, and a checksum. */
#ifndef FORMAT_NATIVE_VERSION_1_H
#define FORMAT_NATIVE_VERSION_1_H

#include "format/native/header.h"
#include "format/writer.h"

/* What follows the header. */
size_t native_1_body_bytes(const struct field *field, size_t rows, size_t cols);

agdmm_status native_1_read_body(struct reader *reader, const struct native_header *header);
void native_1_write(struct writer *writer);

#endif
