#include "store/disk/product_file.h"

#include <string.h>
#include <unistd.h>

#include "base/sizes.h"
#include "matrix/compact.h"
#include "store/disk/tile_file.h"

static bool suits(struct rounds rounds, size_t tile_cols)
{
    return rounds.each.cols >= rounds.whole.cols || rounds.each.cols % tile_cols == 0;
}

/* Wide tiles are quicker, but no tile may lie in two rounds. */
static struct tiling tiling_for(const struct field *field, struct rounds rounds, size_t tile_cols)
{
    return (struct tiling){field, rounds.whole.rows, rounds.whole.cols, ROUND_UNIT,
                           suits(rounds, tile_cols) ? tile_cols : ROUND_UNIT};
}

struct disk_needs product_file_needs(const struct field *field, struct rounds rounds)
{
    const struct tiling tiling = tiling_for(field, rounds, ROUND_WIDE_UNIT);
    const size_t bytes = rounds_count(rounds) > 1 ? tiling_file_bytes(&tiling) : 0;
    const size_t streamed =
        rounds.streamed ? compact_bytes(field, rounds.each.rows, rounds.each.cols) : 0;

    return (struct disk_needs){
        .product_bytes = size_add(bytes, size_multiply(streamed, rounds_steps(rounds) > 1 ? 2 : 1)),
        .largest_scratch_file = size_max(bytes, streamed)};
}

agdmm_status product_file_temporary(const char *directory, const struct field *field,
                                    struct rounds rounds, struct store *product)
{
    const struct tiling tiling = tiling_for(field, rounds, ROUND_WIDE_UNIT);
    struct disk_file file;

    TRY(disk_file_temporary(directory, &file));
    return tile_file_open(&file, &tiling, field, product);
}

static bool has_header_of(const struct disk_file *file, const struct tiling *tiling)
{
    const struct native_header expected = tiling_to_header(tiling);
    struct native_header found;

    return disk_file_read(file, 0, &found, sizeof found) == AGDMM_OK &&
           memcmp(&found, &expected, sizeof found) == 0;
}

agdmm_status product_file_open(const char *path, const struct field *field, struct rounds rounds,
                               struct store *product)
{
    const struct tiling wide = tiling_for(field, rounds, ROUND_WIDE_UNIT);
    const struct tiling narrow = tiling_for(field, rounds, ROUND_UNIT);
    const struct native_header header = tiling_to_header(&wide);
    struct disk_file file;

    if (disk_file_open(path, DISK_UPDATE, &file) == AGDMM_OK) {
        if (has_header_of(&file, &wide))
            return tile_file_open(&file, &wide, field, product);
        if (has_header_of(&file, &narrow))
            return tile_file_open(&file, &narrow, field, product);
        disk_file_close(&file);
        unlink(path);
    }
    TRY(disk_file_open(path, DISK_CREATE, &file));

    const agdmm_status status = disk_file_write(&file, 0, &header, sizeof header);
    if (status == AGDMM_OK)
        return tile_file_open(&file, &wide, field, product);
    disk_file_close(&file);
    return status;
}

bool product_file_has(const struct store *product, struct window window)
{
    const struct store_pieces pieces = store_cut(product, window);

    for (size_t index = 0; index < pieces.count; index++) {
        struct matrix entries;

        if (store_borrow(product, store_piece(&pieces, index), &entries) != AGDMM_OK)
            return false;
        matrix_free(&entries);
    }
    return true;
}
