#include "store/anywhere.h"

#include "base/sizes.h"
#include "store/disk/tile_file.h"

struct store store_on_disk(struct random *random, const struct matrix *matrix)
{
    const struct tiling tiling = {matrix->field, matrix->rows, matrix->cols,
                                  (size_t)1 << random_below(random, 8),
                                  (size_t)64 << random_below(random, 5)};
    struct disk_file file;
    struct store store;

    assert_ok(disk_file_temporary("/tmp", &file));
    assert_ok(tile_file_open(&file, &tiling, matrix->field, &store));
    assert_ok(store_write(&store, 0, 0, matrix, 2));
    return store;
}

struct store store_anywhere(struct random *random, const struct matrix *matrix)
{
    const bool transposed = random_below(random, 2);
    struct matrix copy;

    assert_ok(matrix_new(matrix->field, transposed ? matrix->cols : matrix->rows,
                         transposed ? matrix->rows : matrix->cols, &copy));
    for (size_t row = 0; row < matrix->rows; row++)
        for (size_t col = 0; col < matrix->cols; col++)
            naive_set(&copy, transposed ? col : row, transposed ? row : col,
                      naive_get(matrix, row, col));

    const struct store store =
        random_below(random, 3) ? store_on_disk(random, &copy) : store_adopt(&copy);
    matrix_free(&copy);
    return transposed ? store_transposed(&store) : store;
}

struct window random_window(struct random *random, const struct matrix *matrix)
{
    const size_t unit = matrix_column_unit(matrix->field);
    const uint32_t units = (uint32_t)divide_up(matrix->cols, unit);
    struct window window = {.row = random_below(random, (uint32_t)matrix->rows + 1),
                            .col = unit * random_below(random, units + 1),
                            .rows = random_below(random, (uint32_t)matrix->rows + 3),
                            .cols = unit * random_below(random, units + 2)};

    if (window.col < matrix->cols && random_below(random, 3) == 0)
        window.cols = matrix->cols - window.col;
    return window;
}

static void assert_window(struct random *random, const struct store *store,
                          const struct matrix *matrix, struct window window)
{
    struct matrix found = test_noise_matrix(random, matrix->field, window.rows, window.cols);
    struct matrix expected = test_constant_matrix(matrix->field, window.rows, window.cols, 0);

    for (size_t row = 0; row < window.rows && window.row + row < matrix->rows; row++)
        for (size_t col = 0; col < window.cols && window.col + col < matrix->cols; col++)
            naive_set(&expected, row, col, naive_get(matrix, window.row + row, window.col + col));
    assert_ok(store_read(store, window.row, window.col, &found, 1 + random_below(random, 3)));
    assert_same_matrix(&found, &expected);
    matrix_free(&found);
    matrix_free(&expected);
}

void assert_store_holds(struct random *random, const struct store *store,
                        const struct matrix *matrix)
{
    cr_assert(store->rows == matrix->rows && store->cols == matrix->cols);
    assert_window(random, store, matrix, (struct window){0, 0, matrix->rows, matrix->cols});
    for (int i = 0; i < 4; i++)
        assert_window(random, store, matrix, random_window(random, matrix));
}
