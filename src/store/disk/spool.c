#include "store/disk/spool.h"

#include "base/sizes.h"
#include "store/disk/tile_file.h"

size_t spool_bytes(const struct field *field, size_t rows, size_t cols)
{
    return tiling_file_bytes(&(struct tiling){field, rows, cols, SPOOL_TILE_ROWS, SPOOL_TILE_COLS});
}

static agdmm_status create(void *context, size_t rows, size_t cols, size_t tile_rows)
{
    struct spool *spool = context;
    const struct tiling tiling = {spool->field, rows, cols, tile_rows, SPOOL_TILE_COLS};
    struct disk_file file;

    TRY(disk_file_temporary(spool->budget->scratch.text, &file));
    return tile_file_open(&file, &tiling, spool->field, &spool->store);
}

static agdmm_status read_window(void *context, size_t row, size_t col, struct matrix *into)
{
    const struct spool *spool = context;

    return store_read(&spool->store, row, col, into, 1);
}

static agdmm_status write_window(void *context, size_t row, size_t col, const struct matrix *from)
{
    struct spool *spool = context;

    if (row + from->rows > spool->store.rows)
        tile_file_grow(&spool->store, row + from->rows);
    return store_write(&spool->store, row, col, from, 1);
}

void spool_init(struct spool *spool, const struct budget *budget, const struct field *field)
{
    *spool = (struct spool){
        .access = {spool, budget_buffer_bytes(budget->memory_bytes), create, read_window,
                   write_window},
        .budget = budget,
        .field = field,
    };
}

/* Entries are drawn row by row, so each piece of a row that is too long draws all of that row. */
static agdmm_status draw_bands(const struct store *store, const struct matrix *buffer,
                               struct random *random)
{
    for (size_t row = 0; row < store->rows; row += buffer->rows) {
        const struct random at_row = *random;

        for (size_t col = 0; col < store->cols; col += buffer->cols) {
            struct matrix band = matrix_view(buffer, 0, 0, store->rows - row, store->cols - col);

            *random = at_row;
            matrix_draw_window(&band, col, store->cols, random);
            TRY(store_write(store, row, col, &band, 1));
        }
    }
    return AGDMM_OK;
}

agdmm_status spool_draw(struct spool *spool, size_t rows, size_t cols, uint64_t seed)
{
    const struct window band = spooler_band(spool->field, cols, spool->access.buffer_bytes);
    struct random random = random_seeded(seed);
    struct matrix buffer;

    TRY(create(spool, rows, cols, band.rows));
    TRY(matrix_new(spool->field, band.rows, band.cols, &buffer));

    const agdmm_status status = draw_bands(&spool->store, &buffer, &random);
    matrix_free(&buffer);
    return status;
}
