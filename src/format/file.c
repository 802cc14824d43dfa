#include "format/file.h"

#include <stdlib.h>

#include "base/memory.h"
#include "format/format.h"

agdmm_status format_file_open(const char *path, const char *format_name, struct reader **opened)
{
    struct reader *reader = *opened = memory_array(1, sizeof *reader);

    if (!reader)
        return AGDMM_NO_MEMORY;
    reader->path = path;
    reader->format_was_named = format_name != NULL;
    if (format_name)
        TRY(format_by_name(format_name, &reader->format));
    TRY(input_open(&reader->input, reader->path));
    TRY(format_detect(reader));
    return reader->format->read_header(reader);
}

agdmm_status format_file_read(struct reader *reader, const struct sink_plan *plan)
{
    reader->field = reader->stated ? reader->stated : plan->field;
    reader->label_limit = reader->field->order;
    reader->reduces = reader->field->degree == 1;

    TRY(sink_open(&reader->sink, plan));
    TRY(reader->format->read_entries(reader));
    input_close(&reader->input);
    return sink_finish(&reader->sink);
}

void format_file_close(struct reader *reader)
{
    if (!reader)
        return;
    sink_close(&reader->sink);
    input_close(&reader->input);
    field_release(reader->stated);
    free(reader->heading.text);
    free(reader->details);
    free(reader);
}
