#include "format/notes.h"

#include <stdio.h>

void notes_write(const struct reader *reader, bool field_is_known, char *text, size_t size)
{
    char reduction[128] = "";

    if (reader->reduced && field_is_known)
        snprintf(reduction, sizeof reduction, "%zu %s outside 0 to %u and reduced modulo %u%s",
                 reader->reduced, reader->reduced == 1 ? "entry was" : "entries were",
                 reader->label_limit - 1, reader->label_limit, reader->remark ? "; " : "");
    snprintf(text, size, "%s%s", reduction, reader->remark ? reader->remark : "");
}
