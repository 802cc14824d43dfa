#include "store/operands.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "format/format.h"
#include "store/disk/in_place.h"
#include "store/disk/product_file.h"
#include "store/source.h"

struct operands {
    struct destination to;
    size_t count;
    struct source sources[];
};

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

    for (size_t i = 0; i < operands->count; i++)
        TRY(source_open(&operands->sources[i], &list[i], operands->to.budget));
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
                    source_name(source), stated->name, stated->modulus_text, authority,
                    field->modulus_text);
    return FAIL(AGDMM_BAD_INPUT,
                "%s is over %s, but %s says %s; the fields must be the same, or a file's field "
                "must be the prime subfield",
                source_name(source), stated->name, authority, field->name);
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
    TRY(field_parse(order ? order : stated->name, modulus, &operands->to.field));

    if (stated && operands->to.field->order == stated->order) {
        authority = modulus ? "--modulus" : source_name(widest);
        if (!modulus) {
            field_release(operands->to.field);
            operands->to.field = field_retain(stated);
        }
    }
    for (size_t i = 0; i < operands->count; i++)
        TRY(check_agreement(&operands->sources[i], operands->to.field, authority));
    return AGDMM_OK;
}

static agdmm_status find_shapes(struct operands *operands)
{
    for (size_t i = 0; i < operands->count; i++)
        if (operands->sources[i].reader)
            TRY(source_check_claim(&operands->sources[i], &operands->to));

    for (size_t i = 0; i < operands->count; i++) {
        struct source *source = &operands->sources[i];
        if (source->reader && source->reader->format->has_no_shape)
            TRY(source_read(source, &operands->to));
    }
    return AGDMM_OK;
}

/* Leaves the field NULL if nobody names one. Close the operands even if this fails. */
static agdmm_status start(const struct operand *list, size_t count, const char *order,
                          const char *modulus, struct destination to, struct operands **operands)
{
    *operands = memory_array(1, sizeof **operands + count * sizeof(struct source));
    if (!*operands)
        return AGDMM_NO_MEMORY;
    (*operands)->to = to;
    (*operands)->count = count;
    TRY(open_sources(*operands, list));
    return settle_field(*operands, order, modulus);
}

static agdmm_status no_field(const struct operands *operands)
{
    if (operands->count == 1)
        return FAIL(AGDMM_BAD_INPUT, "%s does not state its field; give it, as in --field 16",
                    source_name(&operands->sources[0]));
    return FAIL(AGDMM_BAD_INPUT,
                "the operands do not state their field; give it, as in --field 16");
}

static agdmm_status open_for(const struct operand *list, size_t count, const char *order,
                             const char *modulus, struct destination to, struct operands **operands)
{
    agdmm_status status = start(list, count, order, modulus, to, operands);

    if (status == AGDMM_OK)
        status = (*operands)->to.field ? find_shapes(*operands) : no_field(*operands);
    if (status != AGDMM_OK) {
        operands_close(*operands);
        *operands = NULL;
    }
    return status;
}

agdmm_status operands_open(const struct operand *list, size_t count, const char *order,
                           const char *modulus, struct operands **operands)
{
    return open_for(list, count, order, modulus, (struct destination){0}, operands);
}

agdmm_status operands_open_within(const struct operand *list, size_t count, const char *order,
                                  const char *modulus, const struct budget *budget,
                                  struct operands **operands)
{
    const struct destination to = {.budget = budget,
                                   .resident_bytes = budget_table_bytes(budget->memory_bytes)};

    return open_for(list, count, order, modulus, to, operands);
}

agdmm_status operands_survey(const struct operand *list, size_t count, const char *order,
                             const char *modulus, struct operands **operands)
{
    return open_for(list, count, order, modulus, (struct destination){.discard = true}, operands);
}

void operands_close(struct operands *operands)
{
    if (!operands)
        return;
    for (size_t i = 0; i < operands->count; i++)
        source_close(&operands->sources[i]);
    field_release(operands->to.field);
    free(operands);
}

const struct field *operands_field(const struct operands *operands)
{
    return operands->to.field;
}

size_t operands_rows(const struct operands *operands, size_t index)
{
    const struct source *source = &operands->sources[index];

    return source->operand.transpose ? source_cols(source) : source_rows(source);
}

size_t operands_cols(const struct operands *operands, size_t index)
{
    const struct source *source = &operands->sources[index];

    return source->operand.transpose ? source_rows(source) : source_cols(source);
}

struct shape operands_shape(const struct operands *operands)
{
    return (struct shape){.rows = operands_rows(operands, SIDE_A),
                          .inner = operands_cols(operands, SIDE_A),
                          .cols = operands_cols(operands, SIDE_B)};
}

struct operand_sizes operands_sizes(const struct operands *operands, size_t index)
{
    const struct source *source = &operands->sources[index];
    const struct field *field = operands->to.field;
    const size_t rows = operands_rows(operands, index);
    const size_t cols = operands_cols(operands, index);
    const size_t file_bytes = source->reader ? source->reader->input.file_bytes : SIZE_MAX;
    struct operand_sizes sizes = {.packed = matrix_bytes(field, rows, cols),
                                  .file = file_bytes == SIZE_MAX ? 0 : file_bytes};
    struct body body;

    sizes.in_place =
        source->reader && !source->is_read && in_place_pays(source->reader, field, &body);
    sizes.is_tiled = sizes.in_place && body.kind == BODY_TILES;
    sizes.on_disk = sizes.in_place ? sizes.file : spool_bytes(field, rows, cols);
    if (source->is_read && !operands->to.discard)
        sizes.held = source->spool.store.operations ? 0 : sizes.packed;
    else if (!sizes.in_place)
        sizes.to_spool = sizes.on_disk;
    return sizes;
}

size_t operands_held_bytes(const struct operands *operands)
{
    size_t bytes = 0;

    for (size_t index = 0; index < operands->count; index++)
        bytes += operands_sizes(operands, index).held;
    return bytes;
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
                source_name(a), a->operand.transpose ? ", transposed" : "",
                operands_rows(operands, 0), operands_cols(operands, 0), source_name(b),
                b->operand.transpose ? ", transposed" : "", operands_rows(operands, 1),
                operands_cols(operands, 1), transposition_advice(operands), hint ? "; " : "",
                hint ? hint : "");
}

agdmm_status operands_take(struct operands *operands, size_t index, size_t resident_bytes,
                           struct store *store)
{
    struct destination to = operands->to;

    to.resident_bytes = resident_bytes;
    return source_take(&operands->sources[index], &to, store);
}

static bool is_used_whole(struct rounds rounds, enum side side)
{
    return !rounds.streamed && rounds.each.inner == rounds.whole.inner &&
           (side == SIDE_A ? rounds.each.rows == rounds.whole.rows
                           : rounds.each.cols == rounds.whole.cols);
}

agdmm_status operands_take_factors(struct operands *operands, struct rounds rounds,
                                   struct store *factors)
{
    const size_t room = budget_matrix_bytes(operands->to.budget->memory_bytes, 1);

    /* Loading may take more than the matrix, so it may use the room of what is not there yet. */
    for (enum side side = SIDE_A; side <= SIDE_B; side++) {
        const size_t other = operands_sizes(operands, side == SIDE_A ? SIDE_B : SIDE_A).packed;
        const size_t bytes = size_max(operands_sizes(operands, side).packed,
                                      rounds_count(rounds) == 1 ? room - size_min(other, room) : 0);

        TRY(operands_take(operands, side, is_used_whole(rounds, side) ? bytes : 0, &factors[side]));
    }
    return AGDMM_OK;
}

struct disk_needs operands_disk_needs(const struct operands *operands, struct rounds rounds)
{
    struct disk_needs needs = product_file_needs(operands->to.field, rounds);

    for (enum side side = SIDE_A; side <= SIDE_B; side++)
        if (!is_used_whole(rounds, side))
            disk_needs_add_spool(&needs, operands_sizes(operands, side).to_spool);
    return needs;
}

size_t operands_bytes_read(const struct operands *operands, struct rounds rounds)
{
    /* The product is read for the final check, and again for the output. */
    size_t bytes = size_multiply(product_file_needs(operands->to.field, rounds).product_bytes, 2);

    for (enum side side = SIDE_A; side <= SIDE_B; side++) {
        const struct operand_sizes sizes = operands_sizes(operands, side);

        if (is_used_whole(rounds, side) || !sizes.is_tiled)
            bytes = size_add(bytes, sizes.file);
        if (!is_used_whole(rounds, side))
            bytes = size_add(bytes, size_multiply(sizes.on_disk, rounds_passes(rounds, side) + 1));
    }
    return bytes;
}

agdmm_status operands_load(struct operands *operands, size_t index, struct matrix *matrix)
{
    struct store store;
    const agdmm_status status = operands_take(operands, index, SIZE_MAX, &store);

    *matrix = store.resident;
    return status;
}

const char *operands_note(const struct operands *operands, size_t index)
{
    return operands->sources[index].note[0] ? operands->sources[index].note : NULL;
}

static agdmm_status inspect(struct operands *operands, struct file_facts *facts)
{
    struct source *source = &operands->sources[0];
    const struct reader *reader = source->reader;
    const bool has_field = operands->to.field != NULL;
    const bool compressed = reader->input.compressed;

    /* Any integer is an element of a prime field, so one stands in for a field not known. */
    if (!has_field)
        TRY(field_new(INT32_MAX, NULL, &operands->to.field));
    operands->to.field_stands_in = !has_field;
    TRY(source_read(source, &operands->to));

    *facts = (struct file_facts){
        .format = reader->format,
        .compressed = compressed,
        .rows = reader->rows,
        .cols = reader->cols,
        .field = has_field ? field_retain(operands->to.field) : NULL,
        .states_field = reader->stated != NULL,
    };
    memcpy(facts->note, source->note, sizeof facts->note);
    return AGDMM_OK;
}

agdmm_status operands_inspect(const struct operand *file, const char *order, const char *modulus,
                              struct file_facts *facts)
{
    struct operands *operands;
    agdmm_status status =
        start(file, 1, order, modulus, (struct destination){.discard = true}, &operands);

    *facts = (struct file_facts){0};
    if (status == AGDMM_OK)
        status = modulus && !operands->to.field ? no_field(operands) : inspect(operands, facts);
    operands_close(operands);
    return status;
}
