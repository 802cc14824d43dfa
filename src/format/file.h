/* A matrix file from its opening to its closing, for those who use the formats. */
#ifndef FORMAT_FILE_H
#define FORMAT_FILE_H

#include "format/reader.h"

/*
 * Opens FILE or FILE:NAME ("-" is standard input) and reads its header. `format_name` is NULL to
 * tell the format from the content. The path and `scratch`, as in input.h, are borrowed. Close the
 * reader even if this fails.
 */
agdmm_status format_file_open(const char *path, const char *format_name, const char *scratch,
                              struct reader **opened);

/* Reads all entries into the reader's sink, and lets go of the file. */
agdmm_status format_file_read(struct reader *reader, const struct sink_plan *plan);

/* Takes NULL. */
void format_file_close(struct reader *reader);

#endif
