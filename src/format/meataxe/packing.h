/*
 * The rows of both MeatAxes' binary files, over fields of up to 256 elements. A byte holds as many
 * base-q digits as fit, and each row starts on a new byte.
 */
#ifndef FORMAT_MEATAXE_PACKING_H
#define FORMAT_MEATAXE_PACKING_H

#include "format/reader.h"

enum {
    PACKING_LARGEST_ORDER = 256,
    PACKING_MOST_PER_BYTE = 8
};

enum digit_order {
    FIRST_ENTRY_HIGHEST, /* the C MeatAxe */
    FIRST_ENTRY_LOWEST   /* Meataxe64 */
};

struct byte_packing {
    size_t per_byte;
    uint32_t byte_limit;
    uint32_t weights[PACKING_MOST_PER_BYTE];
    uint8_t digits[256][PACKING_MOST_PER_BYTE];
};

size_t packing_entries_per_byte(uint32_t order);

void packing_prepare(struct byte_packing *packing, uint32_t order, enum digit_order digit_order);

/* Gives sink_room entries to the reader's sink. */
agdmm_status packing_put_run(const struct byte_packing *packing, struct reader *reader,
                             const uint8_t *bytes);

/* Returns the end of the bytes that it stored. */
uint8_t *packing_pack(const struct byte_packing *packing, const uint32_t *elements, size_t count,
                      uint8_t *bytes);

#endif
