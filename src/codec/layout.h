/*
 * How the exchange between peers cuts a product. Encoding and decoding act entry by entry, so they
 * can be cut by position within a block, where the map stage is cut by share.
 *
 *   piece    a rectangle of one block, of one side of a share, or of one result
 *   stripe   the same piece of every block of A, or of B
 *   window   the same piece of every block of C
 *   step     a range of a share's inner dimension. Stripes are numbered step by step, so a worker
 *            can multiply one step while the stripes of the next are still on their way
 *
 * A stripe or a window is held as one matrix, with its pieces one below the other.
 */
#ifndef CODEC_LAYOUT_H
#define CODEC_LAYOUT_H

#include "matrix/matrix.h"

/* The three matrices. The first two equal SIDE_A and SIDE_B. */
enum part {
    PART_A,
    PART_B,
    PART_C,
    PART_COUNT
};

enum {
    LAYOUT_MOST_PIECE_BYTES = 1 << 20,
    LAYOUT_MOST_PIECES = 1 << 22 /* in a share, and in a result */
};

/* Of a piece that no edge clips. */
struct piece_shape {
    size_t rows;
    size_t cols;
};

/* {0} is no exchange. */
struct layout {
    struct shape share;
    size_t step;
    uint32_t blocks[PART_COUNT];
    struct piece_shape pieces[PART_COUNT];
    uint32_t workers; /* that the sizes were chosen for */
    uint32_t results; /* the most that a window is decoded from */
};

struct stripe {
    enum side side;
    uint32_t step;
    struct window piece; /* within a block */
};

static inline bool layout_exists(const struct layout *layout)
{
    return layout->workers > 0;
}

/* The other functions need a layout that has passed this. */
agdmm_status layout_check(const struct field *field, const struct layout *layout);

uint32_t layout_steps(const struct layout *layout);
uint32_t layout_stripes(const struct layout *layout);
uint32_t layout_windows(const struct layout *layout);

struct stripe layout_stripe(const struct layout *layout, uint32_t index);

/* The piece that a window takes of each block. */
struct window layout_window(const struct layout *layout, uint32_t index);

/* Of the largest piece of a part. */
size_t layout_piece_bytes(const struct field *field, const struct layout *layout, enum part part);

#endif
