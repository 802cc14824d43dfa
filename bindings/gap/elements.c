#include "elements.h"

/* The number n + p^i stands for the element of n, plus Z(q)^i. */
static void fill_tables(struct elements *elements)
{
    const FFV *successors = SUCC_FF(elements->internal);
    const uint32_t p = (uint32_t)CHAR_FF(elements->internal);
    uint32_t place = 1;
    FFV power = 1;

    elements->values[0] = elements->numbers[0] = 0;
    for (uint32_t number = 1; number < elements->order; number++) {
        if (number == place * p) {
            place = number;
            power++;
        }
        elements->values[number] = SUM_FFV(elements->values[number - place], power, successors);
        elements->numbers[elements->values[number]] = (uint16_t)number;
    }
}

const struct elements *elements_of_order(uint32_t order)
{
    static struct elements latest;

    if (latest.field && latest.order == order)
        return &latest;

    const FF internal = order <= MAXSIZE_GF_INTERNAL ? FiniteFieldBySize(order) : 0;
    agdmm_field_free(latest.field);
    if (agdmm_field_new(order, NULL, &latest.field) != AGDMM_OK)
        return NULL;
    latest.order = order;
    latest.internal = internal;
    if (internal)
        fill_tables(&latest);
    return &latest;
}

uint32_t element_number(const struct elements *elements, Obj element)
{
    if (!elements->internal)
        return IS_INTOBJ(element) && (UInt)INT_INTOBJ(element) < elements->order
                   ? (uint32_t)INT_INTOBJ(element)
                   : NOT_AN_ELEMENT;
    if (!IS_FFE(element))
        return NOT_AN_ELEMENT;

    const FF own = FLD_FFE(element);
    const FFV value = VAL_FFE(element);
    if (own == elements->internal)
        return elements->numbers[value];
    if (CHAR_FF(own) != CHAR_FF(elements->internal))
        return NOT_AN_ELEMENT;
    if (value == 0)
        return 0;

    /* Z(r)^i is Z(q)^(i (q - 1) / (r - 1)), if it lies in both fields. */
    const uint64_t scaled = (uint64_t)(value - 1) * (elements->order - 1);
    const uint64_t units = SIZE_FF(own) - 1;
    return scaled % units == 0 ? elements->numbers[scaled / units + 1] : NOT_AN_ELEMENT;
}

Obj element_of_number(const struct elements *elements, uint32_t number)
{
    return elements->internal ? NEW_FFE(elements->internal, elements->values[number])
                              : INTOBJ_INT(number);
}
