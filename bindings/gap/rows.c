#include "rows.h"

#include <stdlib.h>
#include <string.h>
#include <vec8bit.h>
#include <vecgf2.h>

enum {
    BYTE_VALUES = 256,
    MOST_PER_BYTE = 5 /* entries of a compressed vector */
};

/* The element numbers in each byte of a vector that is compressed over the field itself. */
struct byte_table {
    size_t per_byte;
    uint8_t numbers[BYTE_VALUES][sizeof(uint64_t)];
};

static bool is_8bit(const struct elements *elements)
{
    return elements->order > 2 && elements->order <= BYTE_VALUES;
}

struct array array_new(const struct elements *elements, size_t rows, size_t cols)
{
    const uint32_t order = elements->order;
    const size_t width = order == 2 ? 0 : order <= 1 << 8 ? 1 : order <= 1 << 16 ? 2 : 4;
    const size_t bytes = width == 0 ? cols / 8 : cols * width;
    const size_t stride = (bytes / sizeof(uint64_t) + 2) * sizeof(uint64_t);

    return (struct array){rows, cols, width, stride, calloc(rows, stride)};
}

size_t row_length(Obj row)
{
    if (!row)
        return 0;
    if (IS_PLIST(row))
        return (size_t)LEN_PLIST(row);
    if (IS_GF2VEC_REP(row))
        return (size_t)LEN_GF2VEC(row);
    return IS_VEC8BIT_REP(row) ? LEN_VEC8BIT(row) : 0;
}

static void fill_byte_table(const struct elements *elements, struct byte_table *table)
{
    Obj info = GetFieldInfo8Bit(elements->order);
    const UInt1 *digits = GETELT_FIELDINFO_8BIT(info);

    table->per_byte = ELS_BYTE_FIELDINFO_8BIT(info);
    for (size_t place = 0; place < table->per_byte; place++) {
        for (size_t byte = 0; byte < BYTE_VALUES; byte++) {
            const UInt1 digit = digits[byte + BYTE_VALUES * place];

            if (digit < elements->order)
                table->numbers[byte][place] =
                    (uint8_t)element_number(elements, FFE_FELT_FIELDINFO_8BIT(info, digit));
        }
    }
}

static void expand_bytes(const struct byte_table *table, Obj row, uint8_t *numbers)
{
    const UInt1 *bytes = CONST_BYTES_VEC8BIT(row);
    const size_t length = LEN_VEC8BIT(row);
    const size_t per_byte = table->per_byte;

    for (size_t col = 0; col < length; col += per_byte)
        memcpy(numbers + col, table->numbers[*bytes++], sizeof(uint64_t));
}

/* The slow way, for plain lists and for vectors over a subfield. */
static bool read_entries(const struct elements *elements, Obj row, const struct array *array,
                         uint8_t *numbers)
{
    for (size_t col = 0; col < array->cols; col++) {
        Obj entry = IS_PLIST(row) ? ELM_PLIST(row, (Int)col + 1) : ELM_LIST(row, (Int)col + 1);
        const uint32_t number = entry ? element_number(elements, entry) : NOT_AN_ELEMENT;

        if (number == NOT_AN_ELEMENT)
            return false;
        if (array->width == 0)
            numbers[col / 8] |= (uint8_t)(number << col % 8);
        else
            memcpy(numbers + col * array->width, &number, sizeof number);
    }
    return true;
}

size_t rows_to_array(const struct elements *elements, Obj rows, const struct array *array)
{
    struct byte_table table = {0};

    if (is_8bit(elements))
        fill_byte_table(elements, &table);
    for (size_t i = 0; i < array->rows; i++) {
        Obj row = ELM_PLIST(rows, (Int)i + 1);
        uint8_t *numbers = array->data + i * array->stride;

        if (row_length(row) != array->cols)
            return i + 1;
        if (elements->order == 2 && IS_GF2VEC_REP(row))
            memcpy(numbers, CONST_BLOCKS_GF2VEC(row), (array->cols + 7) / 8);
        else if (IS_VEC8BIT_REP(row) && FIELD_VEC8BIT(row) == elements->order)
            expand_bytes(&table, row, numbers);
        else if (!read_entries(elements, row, array, numbers))
            return i + 1;
    }
    return 0;
}

static Obj bit_row(const uint8_t *bits, size_t cols)
{
    Obj row;

    NEW_GF2VEC(row, TYPE_LIST_GF2VEC, cols);
    memcpy(BLOCKS_GF2VEC(row), bits, (cols + 7) / 8);
    return row;
}

/* A byte is the sum of its entries' parts, each of which is the byte with that entry alone. */
static void fill_parts(const struct elements *elements, uint8_t parts[MOST_PER_BYTE][BYTE_VALUES])
{
    Obj info = GetFieldInfo8Bit(elements->order);
    const size_t per_byte = ELS_BYTE_FIELDINFO_8BIT(info);

    for (uint32_t number = 0; number < elements->order; number++) {
        const size_t digit = FELT_FFE_FIELDINFO_8BIT(info)[elements->values[number]];

        for (size_t place = 0; place < per_byte; place++)
            parts[place][number] =
                SETELT_FIELDINFO_8BIT(info)[BYTE_VALUES * (digit * per_byte + place)];
    }
}

/* The array has zeros beyond the end of a row. */
static Obj byte_row(uint32_t order, uint8_t parts[MOST_PER_BYTE][BYTE_VALUES],
                    const uint8_t *numbers, size_t cols)
{
    const size_t per_byte = ELS_BYTE_FIELDINFO_8BIT(GetFieldInfo8Bit(order));
    const size_t count = (cols + per_byte - 1) / per_byte;
    Obj row = ZeroVec8Bit(order, cols, 1);
    UInt1 *bytes = BYTES_VEC8BIT(row);

    for (size_t place = 0; place < per_byte; place++)
        for (size_t i = 0; i < count; i++)
            bytes[i] += parts[place][numbers[i * per_byte + place]];
    return row;
}

static Obj plain_row(const struct elements *elements, const uint8_t *numbers,
                     const struct array *array)
{
    Obj row = NEW_PLIST(T_PLIST, (Int)array->cols);

    SET_LEN_PLIST(row, (Int)array->cols);
    for (size_t col = 0; col < array->cols; col++) {
        const uint32_t number = array->width == sizeof(uint16_t) ? ((const uint16_t *)numbers)[col]
                                                                 : ((const uint32_t *)numbers)[col];

        SET_ELM_PLIST(row, (Int)col + 1, element_of_number(elements, number));
    }
    return row;
}

Obj rows_from_array(const struct elements *elements, const struct array *array)
{
    uint8_t parts[MOST_PER_BYTE][BYTE_VALUES] = {{0}};
    Obj rows = NEW_PLIST(T_PLIST, (Int)array->rows);

    if (is_8bit(elements))
        fill_parts(elements, parts);
    for (size_t i = 0; i < array->rows; i++) {
        const uint8_t *numbers = array->data + i * array->stride;

        PushPlist(rows, array->width == 0   ? bit_row(numbers, array->cols)
                        : array->width == 1 ? byte_row(elements->order, parts, numbers, array->cols)
                                            : plain_row(elements, numbers, array));
    }
    return rows;
}
