#include "store/source.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "format/file.h"
#include "format/notes.h"
#include "store/disk/in_place.h"
#include "store/disk/room.h"

agdmm_status source_open(struct source *source, const struct operand *operand,
                         const struct budget *budget)
{
    source->operand = *operand;
    if (!operand->path)
        return AGDMM_OK;
    source->operand.path = memory_string(operand->path);
    if (!source->operand.path)
        return AGDMM_NO_MEMORY;

    const agdmm_status status =
        format_file_open(source->operand.path, operand->format,
                         budget ? budget->scratch.text : NULL, &source->reader);
    return status == AGDMM_OK ? status : source_fail(source, status);
}

void source_close(struct source *source)
{
    format_file_close(source->reader);
    store_close(&source->spool.store);
    free((char *)source->operand.path);
}

const char *source_name(const struct source *source)
{
    const char *path = source->operand.path;

    return !path ? "the random matrix" : strcmp(path, "-") == 0 ? "standard input" : path;
}

agdmm_status source_fail(const struct source *source, agdmm_status status)
{
    if (source->reader && source->reader->input.line)
        return FAIL_WITHIN(status, "%s: line %zu", source_name(source), source->reader->input.line);
    return FAIL_WITHIN(status, "%s", source_name(source));
}

size_t source_rows(const struct source *source)
{
    return source->reader ? source->reader->rows : source->operand.rows;
}

size_t source_cols(const struct source *source)
{
    return source->reader ? source->reader->cols : source->operand.cols;
}

static struct sink_plan plan_for(const struct source *source, const struct destination *to)
{
    return (struct sink_plan){
        .field = to->field,
        .rows = source_rows(source),
        .cols = source_cols(source),
        .by_columns = source->reader && source->reader->by_columns,
        .transpose = source->operand.transpose,
        .discard = to->discard,
        .spool = to->budget ? &source->spool.access : NULL,
        .resident_bytes = to->resident_bytes,
    };
}

/* A file that really is that long may still be planned for, on a machine too small to load it. */
agdmm_status source_check_claim(const struct source *source, const struct destination *to)
{
    const struct sink_plan plan = plan_for(source, to);
    const size_t file_bytes = source->reader->input.file_bytes;
    const size_t disk_bytes = spool_bytes(plan.field, plan.rows, plan.cols);

    if ((file_bytes != SIZE_MAX && file_bytes >= disk_bytes / 2) ||
        sink_check_size(&plan) == AGDMM_OK)
        return AGDMM_OK;
    if (!to->budget)
        return source_fail(source, AGDMM_BAD_INPUT);

    const char *scratch = to->budget->scratch.text;
    if (disk_bytes < disk_free_bytes(scratch))
        return AGDMM_OK;
    return source_fail(source,
                       FAIL(AGDMM_BAD_INPUT,
                            "a %zu x %zu matrix over %s is too large: it needs %s of disk, however "
                            "sparse, but only %s is free in %s; name another disk with --scratch",
                            plan.rows, plan.cols, plan.field->name, text_bytes(disk_bytes).text,
                            text_bytes(disk_free_bytes(scratch)).text, scratch));
}

agdmm_status source_read(struct source *source, const struct destination *to)
{
    const struct sink_plan plan = plan_for(source, to);
    char notes[OPERANDS_NOTE_SIZE - 640];

    if (to->budget)
        spool_init(&source->spool, to->budget, to->field);

    const agdmm_status status = format_file_read(source->reader, &plan);
    if (status != AGDMM_OK)
        return source_fail(source, status);
    source->is_read = true;
    notes_write(source->reader, !to->field_stands_in, notes, sizeof notes);
    if (notes[0])
        snprintf(source->note, sizeof source->note, "%.600s: %s", source_name(source), notes);
    return AGDMM_OK;
}

/* On disk, a store's rows are the lines of the file. */
static void orient(const struct source *source, struct store *store)
{
    const bool by_columns = source->reader && source->reader->by_columns;

    if (by_columns != source->operand.transpose)
        *store = store_transposed(store);
}

static void take_spool(struct source *source, struct store *store)
{
    *store = source->spool.store;
    source->spool.store = (struct store){0};
    orient(source, store);
}

static bool fits(const struct source *source, const struct destination *to, size_t copies)
{
    const size_t bytes = matrix_bytes(to->field, source_rows(source), source_cols(source));

    return !to->budget || size_multiply(bytes, copies) <= to->resident_bytes;
}

static agdmm_status draw_in_memory(const struct source *source, const struct destination *to,
                                   struct store *store)
{
    const struct sink_plan plan = plan_for(source, to);
    struct matrix drawn;
    struct matrix transpose;

    TRY(sink_check_size(&plan));
    TRY(matrix_new(plan.field, plan.rows, plan.cols, &drawn));
    matrix_randomize(&drawn, source->operand.seed);
    if (!plan.transpose) {
        *store = store_adopt(&drawn);
        return AGDMM_OK;
    }

    const agdmm_status status = matrix_transpose(&drawn, &transpose);
    matrix_free(&drawn);
    if (status == AGDMM_OK)
        *store = store_adopt(&transpose);
    return status;
}

static agdmm_status draw(struct source *source, const struct destination *to, struct store *store)
{
    if (fits(source, to, source->operand.transpose ? 2 : 1))
        return draw_in_memory(source, to, store);

    spool_init(&source->spool, to->budget, to->field);
    TRY(spool_draw(&source->spool, source_rows(source), source_cols(source), source->operand.seed));
    take_spool(source, store);
    return AGDMM_OK;
}

/* Tiles are checked as they are read. Any other file is read once first, for its faults and notes.
 */
static agdmm_status open_in_place(struct source *source, const struct destination *to,
                                  const struct body *body, struct store *store)
{
    TRY(in_place_open(source->reader, body, to->field, store));
    orient(source, store);
    if (body->kind == BODY_TILES)
        return AGDMM_OK;

    const agdmm_status status =
        source_read(source, &(struct destination){.field = to->field, .discard = true});
    if (status != AGDMM_OK)
        store_close(store);
    return status;
}

agdmm_status source_take(struct source *source, const struct destination *to, struct store *store)
{
    struct body body;

    *store = (struct store){0};
    if (!source->reader)
        return draw(source, to, store);
    if (source->is_taken)
        return FAIL(AGDMM_FAILED, "%s has been read already", source_name(source));

    source->is_taken = true;
    if (!source->is_read && !fits(source, to, 1) && in_place_pays(source->reader, to->field, &body))
        return open_in_place(source, to, &body, store);
    if (!source->is_read)
        TRY(source_read(source, to));
    if (source->spool.store.operations)
        take_spool(source, store);
    else
        *store = store_adopt(&source->reader->sink.matrix);
    return AGDMM_OK;
}
