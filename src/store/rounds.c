#include "store/rounds.h"

#include <stdio.h>
#include <string.h>

#include "base/sizes.h"
#include "base/text.h"
#include "matrix/combine.h"

agdmm_status round_shape_parse(const char *what, const char *text, struct shape *shape)
{
    uint64_t sides[3];
    const char *rest = text;

    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        const size_t length = strcspn(rest, "xX,");
        char number[24];

        snprintf(number, sizeof number, "%.*s", (int)size_min(length, sizeof number), rest);
        if (text_to_count(what, number, 1, UINT32_MAX, &sides[i]) != AGDMM_OK ||
            length >= sizeof number || (rest[length] == '\0') != (i + 1 == COUNT_OF(sides)))
            return FAIL(AGDMM_BAD_INPUT,
                        "%s: \"%s\" is not a shape; write three positive numbers, as in "
                        "4096x8192x4096",
                        what, text);
        rest += length + 1;
    }
    *shape = (struct shape){sides[0], sides[1], sides[2]};
    return AGDMM_OK;
}

static size_t side_of(size_t whole, size_t asked)
{
    return asked > 0 ? size_min(whole, round_up(asked, ROUND_UNIT)) : whole;
}

struct rounds rounds_of(struct shape whole, struct shape asked)
{
    return (struct rounds){.whole = whole,
                           .each = {side_of(whole.rows, asked.rows),
                                    side_of(whole.inner, asked.inner),
                                    side_of(whole.cols, asked.cols)}};
}

static size_t parts(size_t whole, size_t each)
{
    return whole > each ? divide_up(whole, each) : 1;
}

static size_t tiles_down(struct rounds rounds)
{
    return parts(rounds.whole.rows, rounds.each.rows);
}

static size_t tiles_across(struct rounds rounds)
{
    return parts(rounds.whole.cols, rounds.each.cols);
}

size_t rounds_steps(struct rounds rounds)
{
    return parts(rounds.whole.inner, rounds.each.inner);
}

size_t rounds_tiles(struct rounds rounds)
{
    return size_multiply(tiles_down(rounds), tiles_across(rounds));
}

size_t rounds_count(struct rounds rounds)
{
    return size_multiply(rounds_tiles(rounds), rounds_steps(rounds));
}

size_t rounds_passes(struct rounds rounds, enum side side)
{
    if (rounds_steps(rounds) == 1 && (side == SIDE_A || tiles_across(rounds) == 1))
        return 1;
    return side == SIDE_A ? tiles_across(rounds) : tiles_down(rounds);
}

struct window rounds_tile(struct rounds rounds, size_t round)
{
    const size_t tile = round / rounds_steps(rounds);

    return (struct window){.row = tile / tiles_across(rounds) * rounds.each.rows,
                           .col = tile % tiles_across(rounds) * rounds.each.cols,
                           .rows = rounds.each.rows,
                           .cols = rounds.each.cols};
}

struct window rounds_factor(struct rounds rounds, size_t round, enum side side)
{
    const struct window tile = rounds_tile(rounds, round);
    const size_t first = round % rounds_steps(rounds) * rounds.each.inner;

    return side == SIDE_A ? (struct window){tile.row, first, tile.rows, rounds.each.inner}
                          : (struct window){first, tile.col, rounds.each.inner, tile.cols};
}

void round_buffers_free(struct round_buffers *buffers)
{
    for (enum side side = SIDE_A; side <= SIDE_B; side++)
        matrix_free(&buffers->factors[side]);
    matrix_free(&buffers->sum);
    matrix_free(&buffers->term);
    *buffers = (struct round_buffers){0};
}

static bool holds(const struct round_buffers *buffers, enum side side, struct window window)
{
    const struct window held = buffers->held[side];

    return held.rows > 0 && held.row == window.row && held.col == window.col;
}

static agdmm_status read_factor(struct round_buffers *buffers, enum side side, struct window window)
{
    const struct store *operand = &buffers->operands[side];
    struct matrix *factor = &buffers->factors[side];

    if (store_is_resident(operand) && window.rows == operand->rows && window.cols == operand->cols)
        return store_borrow(operand, window, factor);
    if (holds(buffers, side, window))
        return AGDMM_OK;
    if (!factor->data)
        TRY(matrix_new(operand->field, window.rows, window.cols, factor));
    TRY(store_read(operand, window.row, window.col, factor, buffers->threads));
    buffers->held[side] = window;
    return AGDMM_OK;
}

agdmm_status round_read(struct round_buffers *buffers, size_t round)
{
    const struct rounds rounds = buffers->rounds;

    for (enum side side = SIDE_A; side <= SIDE_B; side++)
        TRY(read_factor(buffers, side, rounds_factor(rounds, round, side)));

    for (enum side side = SIDE_A; side <= SIDE_B && round + 1 < rounds_count(rounds); side++) {
        const struct window next = rounds_factor(rounds, round + 1, side);
        if (!holds(buffers, side, next))
            store_prefetch(&buffers->operands[side], next);
    }
    return AGDMM_OK;
}

agdmm_status round_product(struct round_buffers *buffers, size_t round, struct matrix **product)
{
    const struct shape each = buffers->rounds.each;

    *product = round % rounds_steps(buffers->rounds) == 0 ? &buffers->sum : &buffers->term;
    if ((*product)->data)
        return AGDMM_OK;
    return matrix_new(buffers->operands->field, each.rows, each.cols, *product);
}

agdmm_status round_write(struct round_buffers *buffers, size_t round, const struct store *c)
{
    const size_t steps = rounds_steps(buffers->rounds);
    const struct window tile = rounds_tile(buffers->rounds, round);

    if (round % steps > 0)
        matrix_add(&buffers->sum, &buffers->term);
    if (round % steps < steps - 1)
        return AGDMM_OK;
    return store_write(c, tile.row, tile.col, &buffers->sum, buffers->threads);
}
