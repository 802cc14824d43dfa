#include "format/file.h"

#include <stdlib.h>

#include "base/memory.h"
#include "format/format.h"

static agdmm_status refuse_needless_name(struct reader *reader)
{
    if (!reader->choice.wanted || reader->format->has_names)
        return AGDMM_OK;
    reader->input.line = 0;
    return FAIL(AGDMM_BAD_INPUT,
                "a file in the %s format holds one matrix, which has no name; leave out \":%s\"",
                reader->format->name, reader->choice.wanted);
}

agdmm_status format_file_open(const char *path, const char *format_name, const char *scratch,
                              struct reader **opened)
{
    struct reader *reader = *opened = memory_array(1, sizeof *reader);

    if (!reader)
        return AGDMM_NO_MEMORY;
    reader->choice = choice_from_path(path);
    reader->path = memory_string(path);
    if (!reader->path)
        return AGDMM_NO_MEMORY;
    reader->path[reader->choice.file_length] = '\0';
    reader->format_was_named = format_name != NULL;
    if (format_name)
        TRY(format_by_name(format_name, &reader->format));
    TRY(input_open(&reader->input, reader->path));
    reader->input.scratch = scratch;
    TRY(format_detect(reader));
    TRY(refuse_needless_name(reader));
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
    if (reader->details && reader->format->release_details)
        reader->format->release_details(reader->details);
    free(reader->details);
    free(reader->path);
    free(reader);
}
