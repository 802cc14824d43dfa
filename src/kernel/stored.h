/* Single entries of rows in the stored form, for the kernels that have no vector code. */
#ifndef KERNEL_STORED_H
#define KERNEL_STORED_H

#include <string.h>

#include "kernel/families.h"

SPECIALIZED uint32_t stored_get(const uint8_t *row, size_t bits, size_t col)
{
    uint32_t entry = 0;

    if (bits == 1)
        return (uint32_t)row[col / 8] >> (col % 8) & 1;
    if (bits == 8)
        return row[col];
    if (bits == 16)
        return row[2 * col] | (uint32_t)row[2 * col + 1] << 8;
    memcpy(&entry, row + 4 * col, sizeof entry);
    return entry;
}

SPECIALIZED void stored_set(uint8_t *row, size_t bits, size_t col, uint32_t entry)
{
    if (bits == 1)
        row[col / 8] = (uint8_t)((row[col / 8] & ~(1U << col % 8)) | entry << col % 8);
    else if (bits == 8)
        row[col] = (uint8_t)entry;
    else if (bits == 16)
        memcpy(row + 2 * col, &entry, 2);
    else
        memcpy(row + 4 * col, &entry, 4);
}

#endif
