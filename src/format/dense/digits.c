/*
 * Rows of digits without separators, perhaps below a few parameters. A comment or a title starts
 * another matrix, and its first word is that matrix's name.
 */
#include <stdio.h>
#include <stdlib.h>

#include "format/dense/row.h"
#include "format/detect/lookalike.h"
#include "format/format.h"
#include "format/text/title.h"

enum {
    SURVEYED_LINES = 64,
    LONGEST_PARAMETER_LINE = 40 /* in digits */
};

struct digit_line {
    struct span text;
    size_t digits;
    size_t words;
    bool ends_block; /* a comment or a title follows */
};

struct digit_survey {
    struct digit_line lines[SURVEYED_LINES];
    size_t count;
    size_t width;      /* the length of line that holds the most digits in all */
    size_t parameters; /* lines above the first row */
    size_t shape[2];   /* if the last of those has two numbers */
    bool has_shape;
};

static bool is_label(struct span line)
{
    struct span rest = line;
    const struct span word = span_take_word(&rest);

    if (span_is_empty(word))
        return span_contains(line, CHARACTER_COMMENT);
    return !number_is_meant(word) && !title_holds_elements(line);
}

static void survey_lines(struct span text, struct digit_survey *survey)
{
    while (!span_is_empty(text) && survey->count < SURVEYED_LINES) {
        struct span rest = span_take_until(&text, '\n');
        struct digit_line line = {.text = rest};

        if (is_label(rest)) {
            if (survey->count > 0)
                survey->lines[survey->count - 1].ends_block = true;
            continue;
        }
        for (struct span word; !span_is_empty(word = span_take_word(&rest)); line.words++)
            line.digits += span_length(word);
        if (line.words > 0)
            survey->lines[survey->count++] = line;
    }
}

/* The first line of the length that holds the most digits in all. */
static size_t find_first_row(const struct digit_survey *survey)
{
    size_t first = 0;
    size_t most = 0;

    for (size_t i = 0; i < survey->count; i++) {
        const struct digit_line *line = &survey->lines[i];
        size_t total = 0;
        for (size_t j = i; j < survey->count; j++)
            if (survey->lines[j].digits == line->digits && survey->lines[j].words == line->words)
                total += line->digits;
        if (total > most || (total == most && line->words < survey->lines[first].words)) {
            most = total;
            first = i;
        }
    }
    return first;
}

/* A row that merely lost a digit must not pass for one. */
static bool is_parameter(const struct digit_line *line, const struct digit_line *row)
{
    if (line->digits > LONGEST_PARAMETER_LINE ||
        (line->digits > line->words &&
         span_starts_with(span_trim(line->text, CHARACTER_GAP), "0") && line->words == 1))
        return false;
    return line->ends_block || 2 * line->digits <= row->digits ||
           (line->words > row->words && line->digits != row->digits) ||
           (line->words == 2 && row->words == 1);
}

static void take_survey(struct preview preview, struct digit_survey *survey)
{
    *survey = (struct digit_survey){0};
    survey_lines(preview.text, survey);

    const size_t first = find_first_row(survey);
    survey->width = survey->lines[first].digits;
    while (survey->parameters < first &&
           is_parameter(&survey->lines[survey->parameters], &survey->lines[first]))
        survey->parameters++;
    survey->has_shape =
        survey->parameters > 0 &&
        span_to_counts(survey->lines[survey->parameters - 1].text, 2, survey->shape) &&
        survey->shape[1] == survey->width;
}

struct digit_rows {
    size_t count; /* 0 unless the first matrix is single words of digits, all of one length */
    bool are_binary;
    bool have_leading_zero;
};

static struct digit_rows examine_rows(const struct digit_survey *survey, struct preview preview)
{
    struct digit_rows rows = {.are_binary = true};

    for (size_t i = survey->parameters; i < survey->count; i++) {
        const struct digit_line *line = &survey->lines[i];
        const bool is_cut = !preview.is_whole && line->text.end == preview.text.end;
        struct span rest = line->text;
        const struct span word = span_take_word(&rest);
        size_t value;

        if (!span_to_counts(line->text, 1, &value) || (line->digits != survey->width && !is_cut))
            return (struct digit_rows){0};
        rows.count++;
        rows.have_leading_zero |= *word.start == '0';
        for (const uint8_t *digit = word.start; digit < word.end; digit++)
            rows.are_binary &= *digit <= '1';
        if (line->ends_block && rows.count > 1)
            break;
    }
    return survey->width > 1 ? rows : (struct digit_rows){0};
}

bool digits_are_likely(struct preview preview)
{
    struct digit_survey survey;

    take_survey(preview, &survey);
    const struct digit_rows rows = examine_rows(&survey, preview);
    return rows.have_leading_zero || (rows.are_binary && rows.count > 1);
}

enum fit digits_fit(struct preview preview)
{
    struct digit_survey survey;

    take_survey(preview, &survey);
    const struct digit_rows rows = examine_rows(&survey, preview);
    const bool is_complete = preview.is_whole && survey.count < SURVEYED_LINES;

    if (rows.count > 0 && survey.has_shape && (!is_complete || rows.count == survey.shape[0]))
        return FIT_CERTAIN;
    if (digits_are_likely(preview) && !preview_has_width(preview, 1))
        return FIT_AMBIGUOUS;
    return rows.count > 0 || preview_has_width(preview, 1) ? FIT_BY_NAME : FIT_NONE;
}

struct digit_file {
    struct reader *reader;
    struct open_row row;
    size_t parameters;    /* lines still to skip */
    size_t promised_rows; /* or 0 */
    struct phrase name;   /* of the matrix that starts with the next row */
    bool is_in_matrix;
    bool is_chosen;
    size_t blank_line; /* the first since the last row */
};

static agdmm_status read_header(struct reader *reader)
{
    struct digit_survey survey;

    TRY(reader_add_details(reader, sizeof(struct digit_file)));
    take_survey(preview_of(&reader->input), &survey);
    *(struct digit_file *)reader->details = (struct digit_file){
        .reader = reader,
        .parameters = survey.parameters,
        .promised_rows = survey.has_shape ? survey.shape[0] : 0,
        .name = reader->heading.label,
    };
    return AGDMM_OK;
}

static void release_details(void *details)
{
    free(((struct digit_file *)details)->row.cells);
}

static void take_digits(struct open_row *row, struct reader *reader)
{
    const uint32_t limit = (uint32_t)size_min(reader->label_limit, 10);
    const uint8_t *next = reader->input.next;
    size_t count = row->count;

    for (; count < row->capacity && (uint32_t)(*next ^ '0') < limit; next++)
        row->cells[count++] = *next ^ '0';
    row->count = count;
    reader->input.next = next;
}

static agdmm_status read_row(struct open_row *row, struct reader *reader)
{
    struct input *input = &reader->input;

    for (;;) {
        TRY(scan_skip_in_line(input));
        if (scan_at_line_end(input))
            return open_row_finish(row, reader);
        TRY(open_row_make_room(row, reader));

        const size_t before = row->count;
        take_digits(row, reader);
        if (row->count == before)
            return FAIL_WITHIN(
                reader_not_an_element(
                    reader, span_phrase((struct span){input->next, input->next + 1}).text),
                "row %zu, column %zu", reader->rows, row->count);
    }
}

static agdmm_status take_numbers(struct digit_file *file, struct span line)
{
    struct reader *reader = file->reader;

    if (file->parameters > 0) {
        if (--file->parameters > 0 || !file->promised_rows)
            reader_note(reader, "line %zu (\"%s\") was skipped as a parameter", reader->input.line,
                        span_phrase(span_trim(line, CHARACTER_GAP)).text);
        return AGDMM_OK;
    }
    if (!file->is_in_matrix) {
        if (!file->name.text[0])
            snprintf(file->name.text, sizeof file->name.text, "%zu", reader->choice.offered + 1);
        file->is_chosen = choice_offer(&reader->choice, span_of(file->name.text));
    } else if (file->is_chosen && file->blank_line) {
        reader_note_gap(reader, file->blank_line);
    }
    file->is_in_matrix = true;
    file->blank_line = 0;
    if (file->is_chosen)
        return read_row(&file->row, reader);
    input_allow(&reader->input, 1);
    return AGDMM_OK;
}

static void take_label(struct digit_file *file, struct span line)
{
    if (span_count_words(line) > 0)
        reader_note(file->reader, "line %zu (\"%s\") was skipped as a title",
                    file->reader->input.line, span_phrase(line).text);
    file->name = span_label(line);
    file->is_in_matrix = false;
}

static agdmm_status read_entries(struct reader *reader)
{
    struct digit_file *file = reader->details;
    struct input *input = &reader->input;

    for (;;) {
        struct span line;
        TRY(scan_peek_line(input, &line));
        if (scan_at_end(input))
            break;
        if (character_is_digit(*line.start) || (!is_label(line) && span_count_words(line) > 0))
            TRY(take_numbers(file, line));
        else if (is_label(line))
            take_label(file, line);
        else if (!file->blank_line)
            file->blank_line = input->line;
        TRY(scan_skip_line(input));
    }

    input->line = 0;
    TRY(choice_settle(&reader->choice));
    if (file->promised_rows && reader->choice.offered == 1 && file->promised_rows != reader->rows)
        return FAIL(AGDMM_BAD_INPUT,
                    "the line above the digits promises %zu rows, but %zu follow; if it does not "
                    "give the size, put # before it",
                    file->promised_rows, reader->rows);
    return AGDMM_OK;
}

const struct format format_digits = {
    .name = "digits",
    .extensions = "digits bits",
    .is_text = true,
    .has_no_shape = true,
    .has_names = true,
    .read_header = read_header,
    .read_entries = read_entries,
    .release_details = release_details,
};
