#include "matrix/echelon.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"

/*
 * When solving, the entries of reduced row i are followed by its coefficients in the kept rows
 * 0 to i, so that one row operation updates both.
 */
struct reduced_row {
    size_t pivot;
    uint32_t *entries;
};

struct echelon {
    const struct field *field;
    size_t width;
    bool solving;
    size_t rank;
    size_t capacity;
    struct reduced_row *rows;
    uint32_t *scratch; /* a vector and its coefficients */
};

agdmm_status echelon_new(const struct field *field, size_t width, bool solving,
                         struct echelon **echelon)
{
    *echelon = memory_array(1, sizeof **echelon);
    if (!*echelon)
        return AGDMM_NO_MEMORY;

    **echelon = (struct echelon){.field = field, .width = width, .solving = solving};
    (*echelon)->scratch = memory_array(size_multiply(width, 2), sizeof(uint32_t));
    if (!(*echelon)->scratch) {
        free(*echelon);
        *echelon = NULL;
        return AGDMM_NO_MEMORY;
    }
    return AGDMM_OK;
}

void echelon_free(struct echelon *echelon)
{
    if (!echelon)
        return;
    for (size_t i = 0; i < echelon->rank; i++)
        free(echelon->rows[i].entries);
    free(echelon->rows);
    free(echelon->scratch);
    free(echelon);
}

size_t echelon_rank(const struct echelon *echelon)
{
    return echelon->rank;
}

size_t echelon_pivot(const struct echelon *echelon, size_t index)
{
    return echelon->rows[index].pivot;
}

const uint32_t *echelon_row(const struct echelon *echelon, size_t index)
{
    return echelon->rows[index].entries;
}

/* Returns the first column left with a nonzero entry, or the width. */
static size_t eliminate(const struct echelon *echelon, size_t first, uint32_t *vector,
                        bool with_coefficients)
{
    for (size_t i = first; i < echelon->rank; i++) {
        const struct reduced_row *row = &echelon->rows[i];
        if (vector[row->pivot] == 0)
            continue;
        const size_t end = echelon->width + (with_coefficients ? i + 1 : 0);
        field_axpy(echelon->field, vector + row->pivot,
                   field_negate(echelon->field, vector[row->pivot]), row->entries + row->pivot,
                   end - row->pivot);
    }

    size_t column = 0;
    while (column < echelon->width && vector[column] == 0)
        column++;
    return column;
}

static size_t eliminate_in_scratch(struct echelon *echelon, const uint32_t *vector,
                                   bool with_coefficients)
{
    if (echelon->width == 0)
        return 0;
    memcpy(echelon->scratch, vector, echelon->width * sizeof *vector);
    memset(echelon->scratch + echelon->width, 0, echelon->rank * sizeof *vector);
    return eliminate(echelon, 0, echelon->scratch, with_coefficients);
}

static agdmm_status keep_scratch(struct echelon *echelon, size_t pivot)
{
    struct reduced_row *rows =
        memory_grow(echelon->rows, &echelon->capacity, echelon->rank + 1, sizeof *rows);
    if (!rows)
        return AGDMM_NO_MEMORY;
    echelon->rows = rows;

    const size_t length = echelon->width + (echelon->solving ? echelon->rank + 1 : 0);
    uint32_t *entries = memory_array(length, sizeof *entries);
    if (!entries)
        return AGDMM_NO_MEMORY;

    echelon->scratch[echelon->width + echelon->rank] = 1;
    field_axpy(echelon->field, entries, field_invert(echelon->field, echelon->scratch[pivot]),
               echelon->scratch, length);
    rows[echelon->rank++] = (struct reduced_row){pivot, entries};
    return AGDMM_OK;
}

agdmm_status echelon_add(struct echelon *echelon, const uint32_t *row, bool *kept)
{
    const size_t old_rank = echelon->rank;
    if (old_rank < echelon->width) {
        const size_t pivot = eliminate_in_scratch(echelon, row, echelon->solving);
        if (pivot < echelon->width)
            TRY(keep_scratch(echelon, pivot));
    }
    if (kept)
        *kept = echelon->rank > old_rank;
    return AGDMM_OK;
}

bool echelon_reduce(const struct echelon *echelon, size_t first, uint32_t *vector)
{
    return eliminate(echelon, first, vector, false) == echelon->width;
}

bool echelon_contains(struct echelon *echelon, const uint32_t *vector)
{
    return eliminate_in_scratch(echelon, vector, false) == echelon->width;
}

bool echelon_solve(struct echelon *echelon, const uint32_t *vector, uint32_t *coefficients)
{
    if (eliminate_in_scratch(echelon, vector, true) < echelon->width)
        return false;
    for (size_t i = 0; i < echelon->rank; i++)
        coefficients[i] = field_negate(echelon->field, echelon->scratch[echelon->width + i]);
    return true;
}
