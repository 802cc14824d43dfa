/* Finds a file's format from its content, passing over titles and comments above a text header. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "format/detect/lookalike.h"
#include "format/format.h"
#include "format/text/title.h"

enum {
    MOST_TITLE_LINES = 100,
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

    /* A printed matrix must not lose its first row as a title. */
    if (title_opens_brackets(line) || title_holds_elements(line))
        return false;
    for (struct span word; !span_is_empty(word = span_take_word(&line));) {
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

static agdmm_status keep_title(struct heading *heading, struct span line, size_t number)
{
    free(heading->text);
    heading->text = memory_array(span_length(line) + 2, 1);
    if (!heading->text)
        return AGDMM_NO_MEMORY;
    memcpy(heading->text, line.start, span_length(line));
    heading->length = span_length(line);
    heading->line = number;
    if (heading->titles++ == 0) {
        heading->first = span_phrase(line);
        heading->first_line = number;
    }
    return AGDMM_OK;
}

/* Keeps what a title, a comment or an empty line may have to say about the matrix below it. */
static agdmm_status pass_line(struct reader *reader, struct span line)
{
    struct heading *heading = &reader->heading;
    const size_t number = reader->input.line;

    claims_gather(&heading->claims, line, number);
    if (!span_is_empty(span_trim(line, CHARACTER_GAP)))
        heading->label = span_label(line);
    else if (span_contains(line, CHARACTER_DELIMITER | CHARACTER_TAB))
        heading->empty_cells_line = number;
    if (span_count_words(line) > 0)
        TRY(keep_title(heading, line, number));
    return scan_skip_line(&reader->input);
}

static agdmm_status no_matrix(struct reader *reader)
{
    const struct heading *heading = &reader->heading;

    reader->input.line = 0;
    if (!heading->line)
        return FAIL(AGDMM_BAD_INPUT, "the file is empty, or holds only comments");
    if (memchr(heading->text, '[', heading->length))
        return title_refuse_brackets();
    return FAIL(AGDMM_BAD_INPUT,
                "no matrix found: the file starts with \"%s\", and neither a header nor a row of "
                "numbers follows; see agdmm-formats(5)",
                heading->first.text);
}

/* Its size has the columns first, and would pass for "rows cols". */
static agdmm_status refuse_image(const struct heading *heading, struct span line)
{
    const char *first = heading->first.text;
    size_t size[2];

    if (heading->first_line == 1 && strlen(first) == 2 && first[0] == 'P' &&
        strchr("123456", first[1]) && span_to_counts(line, 2, size))
        return FAIL(AGDMM_BAD_INPUT, "the file is a Netpbm image, which is not read; keep only "
                                     "its rows of numbers, one on each line");
    return AGDMM_OK;
}

/* Whatever no format recognises by the first line of numbers is a table, or looks like one. */
static agdmm_status detect_text(struct reader *reader)
{
    struct input *input = &reader->input;

    while (reader->heading.titles <= MOST_TITLE_LINES) {
        struct span line;
        TRY(input_fill(input, PREVIEW_BYTES));
        TRY(scan_peek_line(input, &line));
        if (scan_at_end(input))
            break;

        const struct format *found = recognise(reader, true);
        if (found || (span_count_words(line) > 0 && !is_title(reader, line))) {
            TRY(refuse_image(&reader->heading, line));
            if (!reader->format)
                reader->format = found;
            return reader->format ? AGDMM_OK : lookalike_choose(reader);
        }
        TRY(pass_line(reader, line));
    }
    return no_matrix(reader);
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
                "the file is ambiguous: it may be %s, or a plain table; say which, and turn it "
                "into .npy, with \"agdmm-matrix convert --from %s\" or \"--from table\"",
                reading, reader->format->name);
}
