#include "format/meataxe/packing.h"

#include <string.h>

size_t packing_entries_per_byte(uint32_t order)
{
    size_t entries = 1;

    for (uint32_t values = order * order; values <= 256; values *= order)
        entries++;
    return entries;
}

void packing_prepare(struct byte_packing *packing, uint32_t order, enum digit_order digit_order)
{
    const size_t per_byte = packing_entries_per_byte(order);
    uint32_t weight = 1;

    *packing = (struct byte_packing){.per_byte = per_byte};
    for (size_t digit = 0; digit < per_byte; digit++, weight *= order) {
        const size_t entry = digit_order == FIRST_ENTRY_LOWEST ? digit : per_byte - 1 - digit;
        packing->weights[entry] = weight;
        for (uint32_t byte = 0; byte < 256; byte++)
            packing->digits[byte][entry] = (uint8_t)(byte / weight % order);
    }
    packing->byte_limit = weight;
}

agdmm_status packing_put_run(const struct byte_packing *packing, struct reader *reader,
                             const uint8_t *bytes)
{
    const size_t count = sink_room(&reader->sink);
    const size_t per_byte = packing->per_byte;
    const size_t size = divide_up(count, per_byte);
    uint8_t elements[SINK_RUN + PACKING_MOST_PER_BYTE];

    for (size_t i = 0; i < size; i++) {
        if (bytes[i] >= packing->byte_limit)
            return FAIL(
                AGDMM_BAD_INPUT, "%s: the byte %d holds no entries of %s; the file is damaged",
                sink_place(&reader->sink, i * per_byte).text, bytes[i], reader->stated->name);
        memcpy(elements + i * per_byte, packing->digits[bytes[i]], PACKING_MOST_PER_BYTE);
    }
    for (size_t i = count; i < size * per_byte; i++)
        if (elements[i] != 0)
            return FAIL(AGDMM_BAD_INPUT,
                        "%s: an entry lies beyond the last column; the file is damaged",
                        sink_place(&reader->sink, i).text);
    return sink_put(&reader->sink, elements, 1);
}

uint8_t *packing_pack(const struct byte_packing *packing, const uint32_t *elements, size_t count,
                      uint8_t *bytes)
{
    for (size_t first = 0; first < count; first += packing->per_byte) {
        const size_t entries = size_min(packing->per_byte, count - first);
        uint32_t byte = 0;
        for (size_t i = 0; i < entries; i++)
            byte += elements[first + i] * packing->weights[i];
        *bytes++ = (uint8_t)byte;
    }
    return bytes;
}
