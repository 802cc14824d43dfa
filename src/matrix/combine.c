/*
 * Multiplying by an element is linear over GF(p), so each plane of an output is a sum of multiples
 * of the sources' planes. The work goes tile by tile: a tile of every source is copied side by side
 * into the cache, where all outputs use it. That reads each source from memory once, keeps strides
 * that are powers of two from colliding in the cache, and leaves the kernels no ragged edges.
 */
#include "matrix/combine.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "base/threads/parallel.h"
#include "kernel/kernel.h"
#include "kernel/rows.h"

enum {
    STAGE_BYTES = 256 << 10, /* for a tile of every matrix: part of the second-level cache */
    HOT_BYTES = 16 << 10,
    MAX_TILE_BYTES = 8 << 10,
    TILES_PER_TASK = 16,
    TERMS_PER_PASS = 1 << 20,
    CACHE_LINE = 64
};

/* Rows of `width` bytes, which lie one after the other in a slot of the stage. */
struct combine_tile {
    size_t row;
    size_t rows;
    size_t offset;
    size_t width;
};

struct combination {
    struct matrix *outputs;
    const uint32_t *coefficients;
    const struct matrix *sources;
    size_t source_count;
    uint32_t threads;
};

/* One pass through the sources, for as many outputs as TERMS_PER_PASS allows. */
struct pass {
    const struct combination *all;
    const struct field *field;
    const struct row_kernels *kernels;
    const size_t *outputs; /* by index */
    size_t output_count;
    size_t *sources; /* those that these outputs use */
    size_t source_count;

    struct row_term *terms; /* for each plane of each output, room for one per source plane */
    size_t *term_counts;

    size_t rows;  /* of the tallest output */
    size_t width; /* of the widest, in bytes */
    size_t tile_rows;
    size_t tile_width;
    size_t tiles_across;
    size_t tile_count;

    size_t slot_bytes;
    size_t stage_bytes; /* a slot for each plane of each source and output */
    uint8_t *stages;    /* one for each thread */
};

/* The part of a tile that lies within a matrix. */
static struct combine_tile clip(struct combine_tile tile, const struct matrix *matrix)
{
    const size_t row_bytes = matrix_row_bytes(matrix->field, matrix->cols);
    if (tile.row >= matrix->rows || tile.offset >= row_bytes)
        return (struct combine_tile){0};
    tile.rows = size_min(tile.rows, matrix->rows - tile.row);
    tile.width = size_min(tile.width, row_bytes - tile.offset);
    return tile;
}

static void copy_rows(uint8_t *to, size_t to_stride, const uint8_t *from, size_t from_stride,
                      struct combine_tile part)
{
    if (to_stride == part.width && from_stride == part.width) {
        memcpy(to, from, part.rows * part.width);
        return;
    }
    for (size_t row = 0; row < part.rows; row++)
        memcpy(to + row * to_stride, from + row * from_stride, part.width);
}

static void stage_source(const struct pass *pass, struct combine_tile tile,
                         const struct matrix *source, uint8_t *slots)
{
    const struct combine_tile part = clip(tile, source);
    for (uint32_t plane = 0; plane < pass->field->degree; plane++) {
        uint8_t *slot = slots + plane * pass->slot_bytes;
        if (part.rows < tile.rows || part.width < tile.width)
            memset(slot, 0, tile.rows * tile.width);
        if (part.rows > 0)
            copy_rows(slot, tile.width, matrix_row(source, plane, part.row) + part.offset,
                      source->row_stride, part);
    }
}

/* A source that is wider than an output spills into the last word of the output's rows. */
static void clear_padding(struct matrix *output, uint32_t plane, struct combine_tile part)
{
    const size_t used_bits = output->cols * matrix_entry_bits(output->field);
    if ((part.offset + part.width) * 8 <= used_bits)
        return;

    for (size_t row = part.row; row < part.row + part.rows; row++) {
        uint8_t *last = matrix_row(output, plane, row) + used_bits / 64 * 8;
        uint64_t word;
        memcpy(&word, last, sizeof word);
        word &= (UINT64_C(1) << used_bits % 64) - 1;
        memcpy(last, &word, sizeof word);
    }
}

/* A few strips of all the sources stay in the first-level cache while every sum passes over them.
 */
static void sum_tile(const struct pass *pass, struct combine_tile tile, const uint8_t *stage,
                     uint8_t *sums)
{
    const size_t source_planes = pass->source_count * pass->field->degree;
    const size_t strips = divide_up(tile.rows * tile.width, ROW_STRIP_BYTES);
    const size_t step = divide_up(HOT_BYTES / ROW_STRIP_BYTES, size_max(source_planes, 1));

    for (size_t strip = 0; strip < strips; strip += step) {
        const size_t at = strip * ROW_STRIP_BYTES;
        for (size_t list = 0; list < pass->output_count * pass->field->degree; list++)
            pass->kernels->sum(pass->field->characteristic, sums + list * pass->slot_bytes + at,
                               stage + at, pass->terms + list * source_planes,
                               pass->term_counts[list], size_min(step, strips - strip));
    }
}

static void store_output(const struct pass *pass, struct combine_tile tile, struct matrix *output,
                         const uint8_t *slots)
{
    const struct combine_tile part = clip(tile, output);
    for (uint32_t plane = 0; plane < pass->field->degree && part.rows > 0; plane++) {
        copy_rows(matrix_row(output, plane, part.row) + part.offset, output->row_stride,
                  slots + plane * pass->slot_bytes, tile.width, part);
        clear_padding(output, plane, part);
    }
}

static void run_task(void *context, size_t task, uint32_t thread)
{
    const struct pass *pass = context;
    uint8_t *stage = pass->stages + thread * pass->stage_bytes;
    const size_t step = pass->field->degree * pass->slot_bytes;
    uint8_t *sums = stage + pass->source_count * step;
    const size_t end = size_min(pass->tile_count, (task + 1) * TILES_PER_TASK);

    for (size_t index = task * TILES_PER_TASK; index < end; index++) {
        struct combine_tile tile = {.row = index / pass->tiles_across * pass->tile_rows,
                                    .offset = index % pass->tiles_across * pass->tile_width};
        tile.rows = size_min(pass->tile_rows, pass->rows - tile.row);
        tile.width = size_min(pass->tile_width, pass->width - tile.offset);

        for (size_t j = 0; j < pass->source_count; j++)
            stage_source(pass, tile, &pass->all->sources[pass->sources[j]], stage + j * step);
        sum_tile(pass, tile, stage, sums);
        for (size_t i = 0; i < pass->output_count; i++)
            store_output(pass, tile, &pass->all->outputs[pass->outputs[i]], sums + i * step);
    }
}

static const uint32_t *coefficients_of(const struct combination *all, size_t output)
{
    return all->coefficients + output * all->source_count;
}

static void choose_sources(struct pass *pass)
{
    for (size_t j = 0; j < pass->all->source_count; j++) {
        size_t i = 0;
        while (i < pass->output_count && coefficients_of(pass->all, pass->outputs[i])[j] == 0)
            i++;
        if (i < pass->output_count)
            pass->sources[pass->source_count++] = j;
    }
}

static void choose_tiles(struct pass *pass)
{
    pass->rows = 1;
    pass->width = sizeof(uint64_t);
    for (size_t i = 0; i < pass->output_count; i++) {
        const struct matrix *output = &pass->all->outputs[pass->outputs[i]];
        pass->rows = size_max(pass->rows, output->rows);
        pass->width = size_max(pass->width, matrix_row_bytes(pass->field, output->cols));
    }

    const size_t slots = (pass->source_count + pass->output_count) * pass->field->degree;
    const size_t room =
        round_up(size_min(STAGE_BYTES / (slots + 1) + 1, MAX_TILE_BYTES), ROW_STRIP_BYTES);
    pass->tiles_across = divide_up(pass->width, room);
    pass->tile_width = size_min(
        pass->width, round_up(divide_up(pass->width, pass->tiles_across), ROW_STRIP_BYTES));
    pass->tile_rows = size_min(pass->rows, room / pass->tile_width);
    pass->tile_count = pass->tiles_across * divide_up(pass->rows, pass->tile_rows);

    /* An odd number of cache lines spreads the slots over all sets of the cache. */
    pass->slot_bytes = round_up(pass->tile_rows * pass->tile_width, ROW_STRIP_BYTES) + CACHE_LINE;
    pass->stage_bytes = slots * pass->slot_bytes;
}

/* Plane l of a source counts in plane i of an output with digit i of the coefficient times x^l. */
static void list_terms(const struct pass *pass, size_t index)
{
    const struct field field = *pass->field; /* a copy, which the stores below cannot alias */
    const uint32_t p = field.characteristic;
    const uint32_t *coefficients = coefficients_of(pass->all, pass->outputs[index]);
    const size_t room = pass->source_count * field.degree;
    struct row_term *terms = pass->terms + index * field.degree * room;
    size_t counts[FIELD_MAX_DEGREE] = {0};
    uint32_t offset = 0;

    for (size_t j = 0; j < pass->source_count; j++) {
        const uint32_t coefficient = coefficients[pass->sources[j]];
        for (uint32_t l = 0, power = 1; l < field.degree; l++, power *= p) {
            uint32_t rest =
                l == 0 ? coefficient : field.exp[field.log[coefficient] + field.log[power]];
            for (uint32_t i = 0; i < field.degree; i++) {
                const uint32_t digit = p == 2 ? rest & 1 : rest % p;
                rest = p == 2 ? rest >> 1 : rest / p;

                /* A zero term is overwritten by the next; a branch here could not be predicted. */
                terms[i * room + counts[i]] =
                    (struct row_term){offset, digit, p == 2 ? 0 : row_ratio(p, digit)};
                counts[i] += digit != 0;
            }
            offset += (uint32_t)pass->slot_bytes;
        }
    }
    memcpy(pass->term_counts + index * field.degree, counts, field.degree * sizeof *counts);
}

static agdmm_status run_tiles(struct pass *pass)
{
    const size_t tasks = divide_up(pass->tile_count, TILES_PER_TASK);
    const uint32_t threads = (uint32_t)size_min(size_max(pass->all->threads, 1), tasks);
    const size_t lists = pass->output_count * pass->field->degree;
    const size_t stage_bytes = threads * pass->stage_bytes;
    const size_t count_bytes = lists * sizeof *pass->term_counts;
    const size_t bytes = stage_bytes + count_bytes +
                         lists * pass->source_count * pass->field->degree * sizeof *pass->terms;

    pass->stages = memory_block(bytes);
    if (!pass->stages)
        return AGDMM_NO_MEMORY;
    pass->term_counts = (size_t *)(pass->stages + stage_bytes);
    pass->terms = (struct row_term *)(pass->stages + stage_bytes + count_bytes);

    for (size_t i = 0; i < pass->output_count; i++)
        list_terms(pass, i);
    parallel_for(threads, tasks, run_task, pass);
    memory_block_free(pass->stages, bytes);
    return AGDMM_OK;
}

static agdmm_status run_pass(const struct combination *all, const size_t *outputs, size_t count)
{
    struct pass pass = {.all = all,
                        .field = all->outputs->field,
                        .kernels = row_kernels(),
                        .outputs = outputs,
                        .output_count = count,
                        .sources = memory_array(all->source_count, sizeof *pass.sources)};
    if (!pass.sources)
        return AGDMM_NO_MEMORY;

    choose_sources(&pass);
    choose_tiles(&pass);
    const agdmm_status status = run_tiles(&pass);
    free(pass.sources);
    return status;
}

/* The source that an output merely copies, an empty one if it is zero, and otherwise NULL. */
static const struct matrix *copied_source(const struct combination *all, size_t output)
{
    static const struct matrix nothing;
    const struct matrix *source = &nothing;
    const uint32_t *coefficients = coefficients_of(all, output);

    for (size_t j = 0; j < all->source_count; j++) {
        if (coefficients[j] == 0)
            continue;
        if (coefficients[j] != 1 || source != &nothing)
            return NULL;
        source = &all->sources[j];
    }
    return source;
}

static void copy_output(void *context, size_t index, uint32_t thread)
{
    (void)thread;
    const struct combination *all = context;
    const struct matrix *source = copied_source(all, index);
    struct matrix *output = &all->outputs[index];
    if (!source || matrix_is_empty(output))
        return;

    const struct combine_tile whole = {.rows = output->rows,
                                       .width = matrix_row_bytes(output->field, output->cols)};
    const struct combine_tile part =
        matrix_is_empty(source) ? (struct combine_tile){0} : clip(whole, source);
    for (uint32_t plane = 0; plane < output->field->degree; plane++) {
        if (part.rows > 0)
            copy_rows(matrix_row(output, plane, 0), output->row_stride,
                      matrix_row(source, plane, 0), source->row_stride, part);
        clear_padding(output, plane, part);
    }

    struct matrix beside = matrix_view(
        output, 0, part.width / 8 * matrix_column_unit(output->field), part.rows, SIZE_MAX);
    struct matrix below = matrix_view(output, part.rows, 0, SIZE_MAX, SIZE_MAX);
    matrix_zero(&beside);
    matrix_zero(&below);
}

agdmm_status matrix_combine(struct matrix *outputs, size_t output_count,
                            const uint32_t *coefficients, const struct matrix *sources,
                            size_t source_count, uint32_t threads)
{
    if (source_count > ROW_MAX_TERMS)
        return FAIL(AGDMM_BAD_INPUT, "cannot combine %zu blocks; use a split with at most %d",
                    source_count, ROW_MAX_TERMS);

    struct combination all = {outputs, coefficients, sources, source_count, threads};
    size_t *sums = memory_array(output_count, sizeof *sums);
    if (!sums)
        return AGDMM_NO_MEMORY;

    size_t sum_count = 0;
    for (size_t i = 0; i < output_count; i++)
        if (!matrix_is_empty(&outputs[i]) && !copied_source(&all, i))
            sums[sum_count++] = i;
    if (sum_count < output_count)
        parallel_for(threads, output_count, copy_output, &all);

    agdmm_status status = AGDMM_OK;
    for (size_t done = 0; done < sum_count && status == AGDMM_OK;) {
        const size_t degree = outputs->field->degree;
        const size_t count =
            size_min(sum_count - done, divide_up(TERMS_PER_PASS, source_count * degree * degree));
        status = run_pass(&all, sums + done, count);
        done += count;
    }
    free(sums);
    return status;
}

void matrix_add(struct matrix *sum, const struct matrix *term)
{
    kernel_adder *add = kernel_adder_for(cpu_family_in_use());

    for (uint32_t plane = 0; plane < sum->field->degree && !matrix_is_empty(sum); plane++)
        add(&(struct addition){.to = matrix_row(sum, plane, 0),
                               .to_stride = sum->row_stride,
                               .summands = &(struct summand){matrix_row(term, plane, 0), 1},
                               .count = 1,
                               .from_stride = term->row_stride,
                               .rows = sum->rows,
                               .bytes = matrix_row_bytes(sum->field, sum->cols),
                               .prime = sum->field->characteristic});
}

/* Reading the source, and then a sum for each pair of planes. Fitted to `make bench-rows`. */
double combine_seconds(const struct field *field, size_t rows, size_t cols)
{
    const double sum_bytes_per_second = field->characteristic == 2 ? 200e9 : 45e9;
    return (double)matrix_bytes(field, rows, cols) *
           (1 / 20e9 + field->degree / sum_bytes_per_second);
}
