/* The loading of the library, its release, errors, cancellers and fields. */
#include <stdio.h>
#include <stdlib.h>

#include "api/handles.h"
#include "base/memory.h"
#include "base/threads/cancel.h"
#include "kernel/portable/blas.h"

struct agdmm_canceller {
    atomic_bool cancelled;
};

/* The programs are linked without this file. */
__attribute__((constructor)) static void enter_host(void)
{
    blas_leave_to_host();
}

const char *agdmm_version(void)
{
    return AGDMM_RELEASE;
}

const char *agdmm_error_message(void)
{
    return error_message();
}

agdmm_status agdmm_canceller_new(agdmm_canceller **canceller)
{
    *canceller = memory_array(1, sizeof **canceller);
    return *canceller ? AGDMM_OK : AGDMM_NO_MEMORY;
}

void agdmm_canceller_free(agdmm_canceller *canceller)
{
    if (canceller && cancel_flag() == &canceller->cancelled)
        cancel_obey(NULL);
    free(canceller);
}

void agdmm_canceller_attach(const agdmm_canceller *canceller)
{
    cancel_obey(canceller ? &canceller->cancelled : NULL);
}

void agdmm_canceller_cancel(agdmm_canceller *canceller)
{
    canceller->cancelled = true;
}

agdmm_status agdmm_field_parse(const char *order, const char *modulus, agdmm_field **field)
{
    *field = NULL;
    if (!order)
        return FAIL(AGDMM_BAD_INPUT, "the order of the field is NULL");

    const struct field *made;
    const agdmm_status status = field_parse(order, modulus, &made);
    *field = (agdmm_field *)made;
    return status;
}

agdmm_status agdmm_field_new(uint64_t order, const char *modulus, agdmm_field **field)
{
    char order_text[24];
    snprintf(order_text, sizeof order_text, "%llu", (unsigned long long)order);
    return agdmm_field_parse(order_text, modulus, field);
}

void agdmm_field_free(agdmm_field *field)
{
    field_release(field_of_handle(field));
}

uint64_t agdmm_field_order(const agdmm_field *field)
{
    return field_of_handle(field)->order;
}

uint64_t agdmm_field_characteristic(const agdmm_field *field)
{
    return field_of_handle(field)->characteristic;
}

const char *agdmm_field_modulus(const agdmm_field *field)
{
    return field_of_handle(field)->modulus_text;
}
