#include "matrix/multiply/outer.h"

#include <string.h>

#include "base/sizes.h"
#include "base/threads/parallel.h"
#include "kernel/rows.h"
#include "matrix/multiply/strassen.h"
#include "matrix/multiply/tasks.h"

enum {
    BAND_ROWS = 64, /* that a thread takes at a time in a pass over a matrix */
    MOST_TERMS = 2,
    PIECE_BYTES = 1024
};

struct recursion {
    const struct method *method;
    const struct multiply_options *options;
    size_t entries_per_col; /* 4 in the two-bit form, and otherwise 1 */
};

/* to = or += a sum of multiples. A term is cropped, or extended by zeros, to fit. */
struct outer_sum {
    const struct recursion *recursion;
    struct matrix to;
    struct matrix terms[MOST_TERMS];
    int signs[MOST_TERMS];
    size_t count;
    bool overwrite;
};

struct conversion {
    const struct row_kernels *kernels;
    const struct matrix *wide;
    const struct matrix *narrow;
    bool narrows;
};

static bool is_cancelled(const struct recursion *recursion)
{
    return recursion->options->cancel && *recursion->options->cancel;
}

static size_t width_of(const struct matrix *matrix)
{
    return matrix_row_bytes(matrix->field, matrix->cols);
}

static struct matrix band_of(const struct matrix *matrix, size_t band)
{
    return matrix_view(matrix, band * BAND_ROWS, 0, BAND_ROWS, SIZE_MAX);
}

/* Adds `count` terms from `first` on, which have one shape and stride, where they meet `to`. */
static void add_terms(const struct outer_sum *sum, size_t band, size_t first, size_t count,
                      bool overwrite)
{
    const struct matrix to = band_of(&sum->to, band);
    const struct matrix shape = band_of(&sum->terms[first], band);
    const uint32_t prime = to.field->characteristic;
    struct summand summands[MOST_TERMS];

    for (uint32_t plane = 0; plane < to.field->degree && !matrix_is_empty(&shape); plane++) {
        for (size_t i = 0; i < count; i++)
            summands[i] =
                (struct summand){matrix_row(&sum->terms[first + i], plane, band * BAND_ROWS),
                                 sum->signs[first + i] > 0 ? 1 : prime - 1};
        sum->recursion->method->schedule.add(
            &(struct addition){.to = matrix_row(&to, plane, 0),
                               .to_stride = to.row_stride,
                               .summands = summands,
                               .count = count,
                               .from_stride = shape.row_stride,
                               .rows = size_min(to.rows, shape.rows),
                               .bytes = size_min(width_of(&to), width_of(&shape)),
                               .prime = prime,
                               .overwrite = overwrite,
                               .in_two_bits = sum->recursion->entries_per_col > 1});
    }
}

static void sum_band(void *context, size_t band, uint32_t thread)
{
    const struct outer_sum *sum = context;
    const struct multiply_options *options = sum->recursion->options;
    struct matrix to = band_of(&sum->to, band);
    bool is_covered = true;

    (void)thread;
    if (is_cancelled(sum->recursion))
        return;
    for (size_t i = 0; i < sum->count; i++)
        is_covered = is_covered && band_of(&sum->terms[i], band).rows >= to.rows &&
                     width_of(&sum->terms[i]) >= width_of(&to);
    if (is_covered) {
        add_terms(sum, band, 0, sum->count, sum->overwrite);
    } else {
        if (sum->overwrite)
            matrix_zero(&to);
        for (size_t i = 0; i < sum->count; i++)
            add_terms(sum, band, i, 1, false);
    }
    if (options->progress)
        ++*options->progress;
}

static void carry_out(struct outer_sum *sum)
{
    if (!matrix_is_empty(&sum->to))
        parallel_for(sum->recursion->method->schedule.threads, divide_up(sum->to.rows, BAND_ROWS),
                     sum_band, sum);
}

/* Takes a matrix of so many entries off the spare memory. */
static struct matrix take_matrix(const struct recursion *recursion, const struct field *field,
                                 size_t rows, size_t cols, uint8_t **spare)
{
    const struct matrix matrix =
        matrix_over(field, rows, divide_up(cols, recursion->entries_per_col), *spare);

    *spare += matrix_bytes(field, matrix.rows, matrix.cols);
    return matrix;
}

/* It has the shape of `like`, but is clipped to the matrix. */
static struct matrix quarter_of(const struct matrix *matrix, const struct matrix *like,
                                struct strassen_part part)
{
    return matrix_view(matrix, part.row * like->rows, part.col * like->cols, like->rows,
                       like->cols);
}

/* The factor of one of the seven products: a quarter of the operand, or a sum of two in `room`. */
static struct matrix factor_of(const struct recursion *recursion, const struct matrix *operand,
                               enum strassen_matrix role, uint32_t product,
                               const struct matrix *room)
{
    struct strassen_part parts[STRASSEN_MAX_PARTS];
    struct outer_sum sum = {.recursion = recursion,
                            .to = *room,
                            .count = strassen_parts(1, product, role, parts),
                            .overwrite = true};

    for (size_t i = 0; i < sum.count; i++) {
        sum.terms[i] = quarter_of(operand, room, parts[i]);
        sum.signs[i] = parts[i].sign;
    }
    if (sum.count == 1 && sum.signs[0] > 0)
        return sum.terms[0];
    carry_out(&sum);
    return *room;
}

/* A and B may be smaller than the level's sides, and count as extended by zeros. */
static agdmm_status recurse(const struct recursion *recursion, uint32_t level, struct matrix *c,
                            const struct matrix *a, const struct matrix *b, uint8_t *spare)
{
    const struct method *method = recursion->method;

    if (level == method->outer_levels)
        return tasks_multiply(c, a, b, &method->schedule, recursion->options);

    const struct extent half = method_part(method->whole, level + 1);
    const struct matrix a_room = take_matrix(recursion, c->field, half.rows, half.depth, &spare);
    const struct matrix b_room = take_matrix(recursion, c->field, half.depth, half.cols, &spare);
    struct matrix term = take_matrix(recursion, c->field, half.rows, half.cols, &spare);
    bool written[2][2] = {{false}};

    for (uint32_t product = 0; product < strassen_products(1); product++) {
        const struct matrix left = factor_of(recursion, a, STRASSEN_A, product, &a_room);
        const struct matrix right = factor_of(recursion, b, STRASSEN_B, product, &b_room);
        struct strassen_part parts[STRASSEN_MAX_PARTS];
        const uint32_t count = strassen_parts(1, product, STRASSEN_C, parts);

        TRY(recurse(recursion, level + 1, &term, &left, &right, spare));
        for (const struct strassen_part *part = parts; part < parts + count; part++) {
            carry_out(&(struct outer_sum){recursion,
                                          quarter_of(c, &term, *part),
                                          {term},
                                          {part->sign},
                                          1,
                                          !written[part->row][part->col]});
            written[part->row][part->col] = true;
        }
    }
    return is_cancelled(recursion) ? FAIL(AGDMM_CANCELLED, "the product was cancelled") : AGDMM_OK;
}

/* The last word is cleared first, for the padding. */
static void narrow_row(const struct row_kernels *kernels, uint8_t *narrow, const uint8_t *wide,
                       size_t bytes)
{
    memset(narrow + (bytes - 1) / sizeof(uint64_t) * sizeof(uint64_t), 0, sizeof(uint64_t));
    kernels->to_two_bits(narrow, wide, bytes);
}

/* The narrow row is the end of the wide one, so each piece is put aside before it is overwritten.
 */
static void widen_row(const struct row_kernels *kernels, uint8_t *wide, const uint8_t *narrow,
                      size_t bytes)
{
    uint8_t piece[PIECE_BYTES];

    for (size_t at = 0; at < bytes; at += sizeof piece) {
        const size_t length = size_min(sizeof piece, bytes - at);

        memcpy(piece, narrow + at, length);
        kernels->from_two_bits(wide + 4 * at, piece, length);
    }
}

static void convert_band(void *context, size_t band, uint32_t thread)
{
    const struct conversion *conversion = context;
    const struct matrix wide = band_of(conversion->wide, band);
    const struct matrix narrow = band_of(conversion->narrow, band);
    const size_t bytes = width_of(&wide) / 4;

    (void)thread;
    for (uint32_t plane = 0; plane < wide.field->degree; plane++) {
        for (size_t row = 0; row < wide.rows; row++) {
            uint8_t *wide_row = matrix_row(&wide, plane, row);

            if (conversion->narrows)
                narrow_row(conversion->kernels, matrix_row(&narrow, plane, row), wide_row, bytes);
            else
                widen_row(conversion->kernels, wide_row, matrix_row(&narrow, plane, row), bytes);
        }
    }
}

static struct matrix room_for_copy(const struct recursion *recursion, const struct matrix *matrix,
                                   const struct matrix *c, size_t place, uint8_t **spare)
{
    if (place == SIZE_MAX)
        return take_matrix(recursion, c->field, matrix->rows, matrix->cols, spare);
    return matrix_view(c, 0, place, matrix->rows, divide_up(matrix->cols, 32) * sizeof(uint64_t));
}

static void convert(const struct method *method, const struct matrix *wide,
                    const struct matrix *narrow, bool narrows)
{
    parallel_for(method->schedule.threads, divide_up(wide->rows, BAND_ROWS), convert_band,
                 &(struct conversion){row_kernels(), wide, narrow, narrows});
}

agdmm_status outer_multiply(struct matrix *c, const struct matrix *a, const struct matrix *b,
                            const struct method *method, uint8_t *spare,
                            const struct multiply_options *options)
{
    const struct recursion recursion = {method, options,
                                        method->schedule.kernel->takes_two_bits ? 4 : 1};

    if (recursion.entries_per_col == 1)
        return recurse(&recursion, 0, c, a, b, spare);

    const struct copy_places places = method_place_copies(method->whole);
    const struct matrix narrow_a = room_for_copy(&recursion, a, c, places.a, &spare);
    const struct matrix narrow_b = room_for_copy(&recursion, b, c, places.b, &spare);
    struct matrix narrow_c = room_for_copy(&recursion, c, c, places.c, &spare);

    convert(method, a, &narrow_a, true);
    convert(method, b, &narrow_b, true);
    TRY(recurse(&recursion, 0, &narrow_c, &narrow_a, &narrow_b, spare));
    convert(method, c, &narrow_c, false);
    return AGDMM_OK;
}
