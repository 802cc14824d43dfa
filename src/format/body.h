/* Where the entries lie in a file whose format allows any window to be read on its own. */
#ifndef FORMAT_BODY_H
#define FORMAT_BODY_H

#include "format/array/values.h"
#include "format/native/tiles.h"

struct body {
    enum {
        BODY_INTEGERS, /* line after line, little-endian */
        BODY_PLANES,   /* the canonical layout, over the field that the file states */
        BODY_TILES
    } kind;
    size_t offset;
    struct value_type type; /* of the integers */
    struct tiling tiling;
};

#endif
