/* Finds a file's format from its content, passing over titles and comments above a text header. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "format/format.h"
#include "format/reader.h"

enum {
    MOST_TITLE_LINES = 100,
    PREVIEW_BYTES = 64 << 10,
    TEXT_PROBE_BYTES = 512
};

static const struct format *recognise(const struct reader *reader, bool is_text)
{
    for (const struct format *const *each = formats; *each; each++) {
        const struct format *format = *each;
        const bool allowed =
            !reader->format || reader->format->read_entries == format->read_entries;
        if (allowed && format->is_text == is_text && format->recognise &&
            format->recognise(scan_window(&reader->input)))
            return format;
    }
    return NULL;
}

/* A line is a title if it has a word, and no more numbers than words. */
static bool is_title(const struct reader *reader, struct span line)
{
    const struct heading *above = &reader->heading;
    size_t numbers = 0;
    size_t words = 0;

    for (struct span word; !span_is_empty(word = span_take_word(&line));) {
        /* A printed matrix must be refused, and not lose its first row as a title. */
        if (words + numbers == 0 && (*word.start == '[' || span_starts_with(word, "array(")))
            return false;
        if (number_is_meant(word))
            numbers++;
        else
            words++;
    }

    /* Below the names of columns with an empty corner, a word is the name of a row. */
    const bool below_corner =
        above->line && (strchr(",;\t", above->text[0]) || memcmp(above->text, "\"\"", 2) == 0);
    return words >= numbers && !(below_corner && numbers > 0);
}

static agdmm_status keep_heading(struct reader *reader, struct span line)
{
    free(reader->heading.text);
    reader->heading = (struct heading){.text = memory_array(span_length(line) + 2, 1)};
    if (!reader->heading.text)
        return AGDMM_NO_MEMORY;
    memcpy(reader->heading.text, line.start, span_length(line));
    reader->heading.length = span_length(line);
    reader->heading.line = reader->input.line;
    return AGDMM_OK;
}

static agdmm_status no_matrix(struct reader *reader, const struct phrase *first_title)
{
    reader->input.line = 0;
    if (!reader->heading.line)
        return FAIL(AGDMM_BAD_INPUT, "the file is empty, or holds only comments");
    return FAIL(AGDMM_BAD_INPUT,
                "no matrix found: the file starts with \"%s\", and neither a header nor a row of "
                "numbers follows; see agdmm-formats(5)",
                first_title->text);
}

/* Whatever no format recognises by the first line of numbers is a plain table. */
static agdmm_status detect_text(struct reader *reader)
{
    struct input *input = &reader->input;
    struct phrase first_title = {""};

    for (size_t titles = 0; titles <= MOST_TITLE_LINES;) {
        struct span line;
        TRY(input_fill(input, PREVIEW_BYTES));
        TRY(scan_peek_line(input, &line));
        if (scan_at_end(input))
            break;

        const struct format *found = recognise(reader, true);
        const bool has_words = span_count_words(line) > 0;
        if (found || (has_words && !is_title(reader, line))) {
            if (!reader->format)
                reader->format = found ? found : &format_table;
            return AGDMM_OK;
        }
        if (has_words && titles++ == 0)
            first_title = span_phrase(line);
        if (has_words)
            TRY(keep_heading(reader, line));
        TRY(scan_skip_line(input));
    }
    return no_matrix(reader, &first_title);
}

agdmm_status format_detect(struct reader *reader)
{
    struct input *input = &reader->input;

    if (!reader->format)
        reader->format = recognise(reader, false);
    if (reader->format && !reader->format->is_text)
        return AGDMM_OK;

    TRY(format_refuse_foreign(scan_window(&reader->input)));
    TRY(input_start_text(input));
    if (memchr(input->next, '\0', size_min(input_available(input), TEXT_PROBE_BYTES))) {
        input->line = 0;
        return FAIL(AGDMM_BAD_INPUT, "the file is neither text nor a binary format that agdmm "
                                     "reads; see agdmm-formats(5)");
    }
    return detect_text(reader);
}

agdmm_status format_settle_doubt(const struct reader *reader, const char *reading)
{
    if (reader->format_was_named || (format_claims_path(reader->format, reader->path) &&
                                     !format_claims_path(&format_table, reader->path)))
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "the file is ambiguous: it may be %s, or a plain table; say which, with "
                "\"agdmm-matrix convert --from %s\" or \"--from table\"",
                reading, reader->format->name);
}
