#include "store/anywhere.h"

#include <unistd.h>

#include "job/support.h"
#include "matrix/multiply/multiply.h"
#include "store/checksum.h"
#include "store/disk/product_file.h"

TestSuite(store, .timeout = SUITE_SECONDS, .init = scratch_enter, .fini = scratch_leave);

static struct matrix any_matrix(struct random *random)
{
    const bool wide = random_below(random, 4) == 0;

    return test_random_matrix(random, test_random_field(random),
                              test_random_size(random, wide ? 9 : 300),
                              test_random_size(random, wide ? 9000 : 300));
}

static void release(struct matrix *matrix)
{
    const struct field *field = matrix->field;

    matrix_free(matrix);
    field_release(field);
}

Test(store, every_kind_gives_every_window_and_the_same_checksum)
{
    struct random random = random_seeded(1);

    for (unsigned round = 0; round < test_rounds(150); round++) {
        struct matrix matrix = any_matrix(&random);
        const struct store resident = store_of_matrix(&matrix);
        struct store store = store_anywhere(&random, &matrix);
        uint64_t expected;
        uint64_t found;

        assert_store_holds(&random, &store, &matrix);
        assert_ok(store_checksum(&resident, 1, &expected));
        assert_ok(store_checksum(&store, 3, &found));
        cr_assert_eq(found, expected);
        if (!matrix_is_empty(&matrix)) {
            const size_t row = random_below(&random, matrix.rows);
            const size_t col = random_below(&random, matrix.cols);
            naive_set(&matrix, row, col, naive_add(matrix.field, naive_get(&matrix, row, col), 1));
            assert_ok(store_checksum(&resident, 1, &found));
            cr_assert_neq(found, expected);
        }
        store_close(&store);
        release(&matrix);
    }
}

Test(store, a_written_window_changes_nothing_else)
{
    struct random random = random_seeded(2);

    for (unsigned round = 0; round < test_rounds(100); round++) {
        struct matrix matrix = any_matrix(&random);
        struct store store = store_on_disk(&random, &matrix);
        const struct window window = random_window(&random, &matrix);
        struct matrix part = matrix_view(&matrix, window.row, window.col, window.rows, window.cols);

        matrix_draw(&part, &random);
        assert_ok(store_write(&store, window.row, window.col, &part, 1));
        assert_store_holds(&random, &store, &matrix);
        store_close(&store);
        release(&matrix);
    }
}

static size_t random_side(struct random *random)
{
    return ROUND_UNIT * (1 + (size_t)random_below(random, 3));
}

Test(store, rounds_add_up_to_the_product)
{
    struct random random = random_seeded(3);

    for (unsigned trial = 0; trial < test_rounds(12); trial++) {
        const struct field *field = test_random_field(&random);
        const struct shape whole = {test_random_size(&random, 150), test_random_size(&random, 150),
                                    test_random_size(&random, 150)};
        const struct rounds rounds = rounds_of(
            whole, (struct shape){random_side(&random), random_side(&random), ROUND_UNIT});
        struct matrix a = test_random_matrix(&random, field, whole.rows, whole.inner);
        struct matrix b = test_random_matrix(&random, field, whole.inner, whole.cols);
        struct matrix expected = naive_product(&a, &b);
        struct store operands[] = {store_anywhere(&random, &a), store_anywhere(&random, &b)};
        struct round_buffers buffers = {.rounds = rounds, .operands = operands, .threads = 2};
        struct store c;

        assert_ok(product_file_temporary(".", field, rounds, &c));
        for (size_t round = 0; round < rounds_count(rounds); round++) {
            struct matrix *product;

            assert_ok(round_read(&buffers, round));
            assert_ok(round_product(&buffers, round, &product));
            assert_ok(matrix_multiply(product, &buffers.factors[SIDE_A], &buffers.factors[SIDE_B],
                                      &(struct multiply_options){0}));
            assert_ok(round_write(&buffers, round, &c));
        }
        assert_store_holds(&random, &c, &expected);

        round_buffers_free(&buffers);
        store_close(&c);
        store_close(&operands[SIDE_A]);
        store_close(&operands[SIDE_B]);
        matrix_free(&a);
        matrix_free(&b);
        release(&expected);
    }
}

Test(store, a_product_file_knows_which_tiles_are_whole)
{
    const struct rounds rounds = {.whole = {200, 64, 1500}, .each = {128, 64, 512}};
    struct matrix zeros = test_constant_matrix(test_field(3), 128, 512, 0);
    struct store product;

    assert_ok(product_file_open("tiles", zeros.field, rounds, &product));
    for (size_t tile = 1; tile < rounds_tiles(rounds); tile += 2) {
        const struct window window = rounds_tile(rounds, tile);
        assert_ok(store_write(&product, window.row, window.col, &zeros, 1));
    }
    store_close(&product);

    /* Tiles of zeros must not look like the holes between them. The last loses its end. */
    cr_assert(truncate("tiles", (off_t)product_file_needs(zeros.field, rounds).product_bytes - 1) ==
              0);
    assert_ok(product_file_open("tiles", zeros.field, rounds, &product));
    for (size_t tile = 0; tile < rounds_tiles(rounds); tile++)
        cr_assert_eq(product_file_has(&product, rounds_tile(rounds, tile)), tile == 1 || tile == 3);
    store_close(&product);

    /* A tile of the file would now lie in two rounds. */
    assert_ok(product_file_open("tiles", zeros.field,
                                rounds_of(rounds.whole, (struct shape){128, 64, 192}), &product));
    cr_assert_not(product_file_has(&product, rounds_tile(rounds, 1)));
    store_close(&product);
    release(&zeros);
}
