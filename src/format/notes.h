/* What the user should hear about a file that was read, such as that entries were reduced. */
#ifndef FORMAT_NOTES_H
#define FORMAT_NOTES_H

#include "format/reader.h"

/*
 * Writes the notes as one line, which is empty if there are none. Unless `field_is_known`, the
 * entries were read over a stand-in for the field, and nothing is said about their range.
 */
void notes_write(const struct reader *reader, bool field_is_known, char *text, size_t size);

#endif
