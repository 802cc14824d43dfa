#include "store/operands.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "format/file.h"
#include "format/format.h"
#include "format/notes.h"

struct source {
    struct operand operand; /* with our own copy of the path */
    struct reader *reader;  /* NULL for a random matrix */
    bool is_read;
    bool is_taken;
    char note[OPERANDS_NOTE_SIZE];
};

struct operands {
    const struct field *field;
    bool discard;
    bool field_stands_in; /* nobody has named one */
    size_t count;
    struct source sources[];
};

static const char *name_of(const struct source *source)
{
    const char *path = source->operand.path;

    return !path ? "the random matrix" : strcmp(path, "-") == 0 ? "standard input" : path;
}

static agdmm_status fail_in(const struct source *source, agdmm_status status)
{
    if (source->reader && source->reader->input.line)
        return FAIL_WITHIN(status, "%s: line %zu", name_of(source), source->reader->input.line);
    return FAIL_WITHIN(status, "%s", name_of(source));
}

static bool find_file(const char *path, struct stat *file)
{
    return path && (strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, file) : stat(path, file)) == 0;
}

/* Two readers of one stream would each get a part of it. */
static bool share_stream(const char *one, const char *other)
{
    struct stat first;
    struct stat second;

    if (!find_file(one, &first) || !find_file(other, &second))
        return false;
    if (strcmp(one, "-") == 0 && strcmp(other, "-") == 0)
        return true;
    return (S_ISFIFO(first.st_mode) || S_ISSOCK(first.st_mode)) && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

static agdmm_status open_sources(struct operands *operands, const struct operand *list)
{
    for (size_t i = 0; i < operands->count; i++)
        for (size_t j = 0; j < i; j++)
            if (share_stream(list[i].path, list[j].path))
                return FAIL(AGDMM_BAD_INPUT,
                            "\"%s\" can be read only once, so it cannot give two operands; save it "
                            "to a file",
                            list[i].path);

    for (size_t i = 0; i < operands->count; i++) {
        struct source *source = &operands->sources[i];
        source->operand = list[i];
        if (!list[i].path)
            continue;
        source->operand.path = memory_string(list[i].path);
        if (!source->operand.path)
            return AGDMM_NO_MEMORY;

        const agdmm_status status =
            format_file_open(source->operand.path, list[i].format, &source->reader);
        if (status != AGDMM_OK)
            return fail_in(source, status);
    }
    return AGDMM_OK;
}

static const struct field *stated_by(const struct source *source)
{
    return source->reader ? source->reader->stated : NULL;
}

/* The first file that states the largest field, or NULL. */
static const struct source *widest_source(const struct operands *operands)
{
    const struct source *widest = NULL;

    for (size_t i = 0; i < operands->count; i++) {
        const struct source *source = &operands->sources[i];
        if (stated_by(source) && (!widest || stated_by(source)->order > stated_by(widest)->order))
            widest = source;
    }
    return widest;
}

/* `authority` is who chose the field. Only the prime subfield keeps its element numbers. */
static agdmm_status check_agreement(const struct source *source, const struct field *field,
                                    const char *authority)
{
    const struct field *stated = stated_by(source);

    if (!stated || field_equal(stated, field) || stated->order == field->characteristic)
        return AGDMM_OK;
    if (stated->order == field->order)
        return FAIL(AGDMM_BAD_INPUT,
                    "%s is over %s modulo %s, but %s says modulo %s; element numbers differ "
                    "between moduli, so use one modulus throughout",
                    name_of(source), stated->name, stated->modulus_text, authority,
                    field->modulus_text);
    return FAIL(AGDMM_BAD_INPUT,
                "%s is over %s, but %s says %s; the fields must be the same, or a file's field "
                "must be the prime subfield",
                name_of(source), stated->name, authority, field->name);
}

static bool all_imply_gf2(const struct operands *operands)
{
    size_t implying = 0;

    for (size_t i = 0; i < operands->count; i++)
        implying += operands_format(operands, i) && operands_format(operands, i)->implies_gf2;
    return implying > 0 && implying == operands->count;
}

/* Whatever the user leaves open, the order or the modulus, is taken from the files. */
static agdmm_status settle_field(struct operands *operands, const char *order, const char *modulus)
{
    const struct source *widest = widest_source(operands);
    const struct field *stated = widest ? stated_by(widest) : NULL;
    const char *authority = "--field";

    if (!order && !stated && all_imply_gf2(operands))
        order = "2";
    if (!order && !stated)
        return AGDMM_OK;
    TRY(field_parse(order ? order : stated->name, modulus, &operands->field));

    if (stated && operands->field->order == stated->order) {
        authority = modulus ? "--modulus" : name_of(widest);
        if (!modulus) {
            field_release(operands->field);
            operands->field = field_retain(stated);
        }
    }
    for (size_t i = 0; i < operands->count; i++)
        TRY(check_agreement(&operands->sources[i], operands->field, authority));
    return AGDMM_OK;
}

static struct sink_plan plan_for(const struct operands *operands, const struct source *source)
{
    const struct reader *reader = source->reader;

    return (struct sink_plan){
        .field = operands->field,
        .rows = reader ? reader->rows : source->operand.rows,
        .cols = reader ? reader->cols : source->operand.cols,
        .by_columns = reader && reader->by_columns,
        .transpose = source->operand.transpose,
        .discard = operands->discard,
    };
}

static agdmm_status read_entries(const struct operands *operands, struct source *source)
{
    const struct sink_plan plan = plan_for(operands, source);
    const agdmm_status status = format_file_read(source->reader, &plan);
    char notes[OPERANDS_NOTE_SIZE - 640];

    if (status != AGDMM_OK)
        return fail_in(source, status);
    source->is_read = true;
    notes_write(source->reader, !operands->field_stands_in, notes, sizeof notes);
    if (notes[0])
        snprintf(source->note, sizeof source->note, "%.600s: %s", name_of(source), notes);
    return AGDMM_OK;
}

/* A file that really is that long may still be planned for, on a machine too small to load it. */
static agdmm_status check_claim(const struct operands *operands, const struct source *source)
{
    const struct sink_plan plan = plan_for(operands, source);
    const size_t file_bytes = source->reader->input.file_bytes;

    if (file_bytes != SIZE_MAX && file_bytes >= matrix_bytes(plan.field, plan.rows, plan.cols))
        return AGDMM_OK;

    const agdmm_status status = sink_check_size(&plan);
    return status == AGDMM_OK ? status : fail_in(source, status);
}

static agdmm_status find_shapes(struct operands *operands)
{
    for (size_t i = 0; i < operands->count; i++)
        if (operands->sources[i].reader)
            TRY(check_claim(operands, &operands->sources[i]));

    for (size_t i = 0; i < operands->count; i++) {
        struct source *source = &operands->sources[i];
        if (source->reader && source->reader->format->has_no_shape)
            TRY(read_entries(operands, source));
    }
    return AGDMM_OK;
}

/* Leaves the field NULL if nobody names one. Close the operands even if this fails. */
static agdmm_status start(const struct operand *list, size_t count, const char *order,
                          const char *modulus, struct operands **operands)
{
    *operands = memory_array(1, sizeof **operands + count * sizeof(struct source));
    if (!*operands)
        return AGDMM_NO_MEMORY;
    (*operands)->count = count;
    TRY(open_sources(*operands, list));
    return settle_field(*operands, order, modulus);
}

static agdmm_status no_field(const struct operands *operands)
{
    if (operands->count == 1)
        return FAIL(AGDMM_BAD_INPUT, "%s does not state its field; give it, as in --field 16",
                    name_of(&operands->sources[0]));
    return FAIL(AGDMM_BAD_INPUT,
                "the operands do not state their field; give it, as in --field 16");
}

agdmm_status operands_open(const struct operand *list, size_t count, const char *order,
                           const char *modulus, struct operands **operands)
{
    agdmm_status status = start(list, count, order, modulus, operands);

    if (status == AGDMM_OK)
        status = (*operands)->field ? find_shapes(*operands) : no_field(*operands);
    if (status != AGDMM_OK) {
        operands_close(*operands);
        *operands = NULL;
    }
    return status;
}

void operands_close(struct operands *operands)
{
    if (!operands)
        return;
    for (size_t i = 0; i < operands->count; i++) {
        format_file_close(operands->sources[i].reader);
        free((char *)operands->sources[i].operand.path);
    }
    field_release(operands->field);
    free(operands);
}

const struct field *operands_field(const struct operands *operands)
{
    return operands->field;
}

size_t operands_rows(const struct operands *operands, size_t index)
{
    const struct sink_plan plan = plan_for(operands, &operands->sources[index]);

    return plan.transpose ? plan.cols : plan.rows;
}

size_t operands_cols(const struct operands *operands, size_t index)
{
    const struct sink_plan plan = plan_for(operands, &operands->sources[index]);

    return plan.transpose ? plan.rows : plan.cols;
}

size_t operands_pending_bytes(const struct operands *operands, size_t index)
{
    if (operands->sources[index].is_read)
        return 0;
    return matrix_bytes(operands->field, operands_rows(operands, index),
                        operands_cols(operands, index));
}

const struct format *operands_format(const struct operands *operands, size_t index)
{
    const struct reader *reader = operands->sources[index].reader;

    return reader ? reader->format : NULL;
}

static const char *transposition_advice(const struct operands *operands)
{
    const struct source *sources = operands->sources;

    if (operands_cols(operands, 0) == operands_cols(operands, 1))
        return sources[1].operand.transpose ? "they would fit without --transpose-b"
                                            : "they would fit with --transpose-b";
    if (operands_rows(operands, 0) == operands_rows(operands, 1))
        return sources[0].operand.transpose ? "they would fit without --transpose-a"
                                            : "they would fit with --transpose-a";
    if (operands_rows(operands, 0) == operands_cols(operands, 1))
        return "they would fit in the other order";
    return "transposing would not help, so check the files";
}

static const char *shape_hint(const struct operands *operands)
{
    for (size_t i = 0; i < 2; i++)
        if (operands_format(operands, i) && operands_format(operands, i)->shape_hint)
            return operands_format(operands, i)->shape_hint;
    return NULL;
}

agdmm_status operands_check_product(const struct operands *operands)
{
    const struct source *a = &operands->sources[0];
    const struct source *b = &operands->sources[1];
    const char *hint = shape_hint(operands);

    if (operands_cols(operands, 0) == operands_rows(operands, 1))
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "the shapes do not match: A (%s%s) is %zu x %zu and B (%s%s) is %zu x %zu, but A "
                "needs as many columns as B has rows; %s%s%s",
                name_of(a), a->operand.transpose ? ", transposed" : "", operands_rows(operands, 0),
                operands_cols(operands, 0), name_of(b), b->operand.transpose ? ", transposed" : "",
                operands_rows(operands, 1), operands_cols(operands, 1),
                transposition_advice(operands), hint ? "; " : "", hint ? hint : "");
}

static agdmm_status draw(const struct sink_plan *plan, uint64_t seed, struct matrix *matrix)
{
    struct matrix drawn;

    TRY(sink_check_size(plan));
    TRY(matrix_new(plan->field, plan->rows, plan->cols, &drawn));
    matrix_randomize(&drawn, seed);
    if (!plan->transpose) {
        *matrix = drawn;
        return AGDMM_OK;
    }

    const agdmm_status status = matrix_transpose(&drawn, matrix);
    matrix_free(&drawn);
    return status;
}

agdmm_status operands_load(struct operands *operands, size_t index, struct matrix *matrix)
{
    struct source *source = &operands->sources[index];

    *matrix = (struct matrix){0};
    if (!source->reader) {
        const struct sink_plan plan = plan_for(operands, source);
        return draw(&plan, source->operand.seed, matrix);
    }
    if (source->is_taken)
        return FAIL(AGDMM_FAILED, "%s has been read already", name_of(source));

    source->is_taken = true;
    if (!source->is_read)
        TRY(read_entries(operands, source));
    *matrix = source->reader->sink.matrix;
    source->reader->sink.matrix = (struct matrix){0};
    return AGDMM_OK;
}

const char *operands_note(const struct operands *operands, size_t index)
{
    return operands->sources[index].note[0] ? operands->sources[index].note : NULL;
}

static agdmm_status inspect(struct operands *operands, struct file_facts *facts)
{
    struct source *source = &operands->sources[0];
    const struct reader *reader = source->reader;
    const bool has_field = operands->field != NULL;
    const bool compressed = reader->input.compressed;

    /* Any integer is an element of a prime field, so one stands in for a field not known. */
    if (!has_field)
        TRY(field_new(INT32_MAX, NULL, &operands->field));
    operands->discard = true;
    operands->field_stands_in = !has_field;
    TRY(read_entries(operands, source));

    *facts = (struct file_facts){
        .format = reader->format,
        .compressed = compressed,
        .rows = reader->rows,
        .cols = reader->cols,
        .field = has_field ? field_retain(operands->field) : NULL,
        .states_field = reader->stated != NULL,
    };
    memcpy(facts->note, source->note, sizeof facts->note);
    return AGDMM_OK;
}

agdmm_status operands_inspect(const struct operand *file, const char *order, const char *modulus,
                              struct file_facts *facts)
{
    struct operands *operands;
    agdmm_status status = start(file, 1, order, modulus, &operands);

    *facts = (struct file_facts){0};
    if (status == AGDMM_OK)
        status = modulus && !operands->field ? no_field(operands) : inspect(operands, facts);
    operands_close(operands);
    return status;
}
