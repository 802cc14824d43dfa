/* A product by stripes and windows, with no network, against the naive one. */
#include <stdlib.h>

#include "base/sizes.h"
#include "code/trial.h"
#include "codec/stripes.h"
#include "codec/windows.h"
#include "store/disk/piece_file.h"

TestSuite(exchange, .timeout = SUITE_SECONDS);

static size_t any_width(struct random *random, size_t whole)
{
    return size_min(64 * (1 + (size_t)random_below(random, 2)), whole);
}

static struct piece_shape any_piece(struct random *random, size_t rows, size_t cols)
{
    return (struct piece_shape){1 + random_below(random, (uint32_t)rows), any_width(random, cols)};
}

static struct layout any_layout(struct random *random, const struct code *code, struct shape whole)
{
    const struct split split = code->split;
    const struct shape share = share_shape(code->field, split, whole);
    const size_t step = any_width(random, share.inner);
    const struct layout layout = {
        .share = share,
        .step = step,
        .blocks = {split.m * split.p, split.p * split.n, split.m * split.n},
        .pieces = {any_piece(random, share.rows, step), any_piece(random, step, share.cols),
                   any_piece(random, share.rows, share.cols)},
        .workers = 1,
        .results = code->dimension};

    assert_ok(layout_check(code->field, &layout));
    return layout;
}

/* Noise stays wherever no stripe has a piece. */
static struct matrix result_by_stripes(struct random *random, const struct code *code,
                                       const struct layout *layout, const struct stripes *stripes,
                                       uint32_t share)
{
    const struct shape shape = layout->share;
    struct matrix sides[] = {test_noise_matrix(random, code->field, shape.rows, shape.inner),
                             test_noise_matrix(random, code->field, shape.inner, shape.cols)};

    for (uint32_t index = 0; index < layout_stripes(layout); index++) {
        const struct stripe stripe = layout_stripe(layout, index);
        const struct store store = stripes_store(stripes, index);
        const uint32_t blocks = layout->blocks[stripe.side];
        const uint32_t *table = stripe.side == SIDE_A ? code->encode_a : code->encode_b;
        struct matrix piece = matrix_view(&sides[stripe.side], stripe.piece.row, stripe.piece.col,
                                          stripe.piece.rows, stripe.piece.cols);
        struct matrix held;

        cr_assert_eq(stripe.step,
                     (stripe.side == SIDE_A ? stripe.piece.col : stripe.piece.row) / layout->step);
        assert_ok(store_borrow(&store, (struct window){0, 0, store.rows, store.cols}, &held));
        assert_ok(stripe_encode(&held, blocks, table + (size_t)share * blocks, &piece, 1));
        matrix_free(&held);
    }

    const struct matrix result = naive_product(&sides[SIDE_A], &sides[SIDE_B]);
    matrix_free(&sides[SIDE_A]);
    matrix_free(&sides[SIDE_B]);
    return result;
}

/* `held` has the results of the tracker, and `kept` those of the peers. */
static void reduce(const struct layout *layout, const struct decoding *decoding,
                   const struct store *held, const struct store *kept, const struct store *c)
{
    const struct grid grid = {layout->share.rows, layout->share.cols, decoding->split.n};
    struct partial_decoding parts[2];

    assert_ok(partial_decoding_new(c->field, decoding, held, false, &parts[0]));
    assert_ok(partial_decoding_new(c->field, decoding, held, true, &parts[1]));
    for (uint32_t index = layout_windows(layout); index-- > 0;) {
        const struct window piece = layout_window(layout, index);
        struct matrix window =
            test_constant_matrix(c->field, layout->blocks[PART_C] * piece.rows, piece.cols, 0);

        assert_ok(window_add_terms(&parts[0], kept, piece, &window));
        assert_ok(window_add_terms(&parts[1], held, piece, &window));
        assert_ok(window_write(&window, piece, grid, c));
        matrix_free(&window);
    }
    partial_decoding_free(&parts[0]);
    partial_decoding_free(&parts[1]);
}

static void multiply(struct random *random, const struct code *code, const struct store *operands,
                     const struct layout *layout, const struct store *c)
{
    struct store results[2][32] = {0};
    uint32_t order[32];
    struct stripes *stripes;
    struct decoder *decoder;
    struct decoding decoding;

    assert_ok(stripes_new(layout, code->split, operands, &stripes));
    assert_ok(decoder_new(code, &decoder));
    random_permutation(random, order, code->shares);
    for (uint32_t i = 0; !decoder_determined(decoder); i++) {
        struct matrix result = result_by_stripes(random, code, layout, stripes, order[i]);

        results[random_below(random, 2)][order[i]] = store_adopt(&result);
        decoder_add(decoder, order[i]);
    }
    assert_ok(decoder_solve(decoder, &decoding));
    reduce(layout, &decoding, results[0], results[1], c);

    for (uint32_t share = 0; share < code->shares; share++) {
        store_close(&results[0][share]);
        store_close(&results[1][share]);
    }
    decoding_free(&decoding);
    decoder_free(decoder);
    stripes_free(stripes);
}

static void check_product(struct random *random, const struct code *code)
{
    const struct field *field = code->field;
    const struct shape whole = {1 + test_random_size(random, 20), 1 + test_random_size(random, 300),
                                1 + test_random_size(random, 300)};
    const struct layout layout = any_layout(random, code, whole);
    const struct piece_cut cut = {layout.share.rows, layout.share.cols, layout.pieces[PART_C].rows,
                                  layout.pieces[PART_C].cols};
    struct matrix a = test_random_matrix(random, field, whole.rows, whole.inner);
    struct matrix b = test_random_matrix(random, field, whole.inner, whole.cols);
    struct matrix c = test_noise_matrix(random, field, whole.rows, whole.cols);
    struct store product = store_of_matrix(&c);
    const bool on_disk = random_below(random, 2);

    if (on_disk)
        assert_ok(piece_file_new(".", field, c.rows, c.cols, cut, &product));
    multiply(random, code, (struct store[]){store_of_matrix(&a), store_of_matrix(&b)}, &layout,
             &product);
    if (on_disk)
        assert_ok(store_read(&product, 0, 0, &c, 2));
    assert_product(&c, &a, &b);
    store_close(&product);
    matrix_free(&a);
    matrix_free(&b);
    matrix_free(&c);
}

Test(exchange, stripes_and_windows_give_the_product)
{
    static const struct {
        uint32_t order;
        struct code_request request;
    } cases[] = {
        {2, {.scheme = "mixture", .split = {3, 1, 2}, .shares = 14}},
        {3, {.scheme = "product", .split = {2, 1, 3}, .shares = 12}},
        {16, {.scheme = "polynomial", .curve = "hermitian", .split = {2, 1, 2}, .shares = 20}},
        {25, {.scheme = "polydot", .split = {2, 2, 2}, .shares = 12}},
        {257, {.scheme = "matdot", .split = {1, 3, 1}, .shares = 7}},
        {2147483647, {.scheme = "replicated", .split = {2, 2, 1}}},
    };
    struct random random = random_seeded(1);

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct code *code = test_code(cases[i].order, cases[i].request);

        for (unsigned round = 0; round < test_rounds(8); round++)
            check_product(&random, code);
        code_free(code);
    }
}

Test(exchange, a_wrong_window_leaves_the_padding_of_c_alone)
{
    const struct field *field = test_field(2);
    struct matrix c = test_constant_matrix(field, 1, 70, 0);
    struct matrix window = test_constant_matrix(field, 2, 64, 1);
    const struct store store = store_of_matrix(&c);

    assert_ok(window_write(&window, (struct window){0, 0, 1, 64}, (struct grid){1, 64, 2}, &store));
    cr_assert(matrix_is_valid(&c) && naive_get(&c, 0, 69) == 1);
    matrix_free(&c);
    matrix_free(&window);
    field_release(field);
}

Test(exchange, a_layout_from_outside_is_checked)
{
    const struct field *field = test_field(2);
    const struct layout sound = {.share = {10, 200, 100},
                                 .step = 128,
                                 .blocks = {2, 2, 4},
                                 .pieces = {{5, 64}, {128, 100}, {10, 64}},
                                 .workers = 1,
                                 .results = 4};
    struct layout cases[] = {sound, sound, sound, sound, sound, sound, sound, sound};

    cases[0].step = 0;
    cases[1].step = 100;
    cases[2].pieces[PART_A].cols = 60;
    cases[3].pieces[PART_B].rows = 129;
    cases[4].pieces[PART_C].rows = 0;
    cases[5].blocks[PART_C] = CODE_MAX_SHARES + 1;
    cases[6].share.rows = (size_t)1 << 50;
    cases[7].results = 0;
    assert_ok(layout_check(field, &sound));
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_fails(layout_check(field, &cases[i]), AGDMM_BAD_INPUT, "layout");
    field_release(field);
}
