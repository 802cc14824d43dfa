/* The loading of the library, its release, errors and fields. */
#include <stdio.h>

#include "api/handles.h"
#include "kernel/portable/blas.h"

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

agdmm_status agdmm_field_new(uint64_t order, const char *modulus, agdmm_field **field)
{
    char order_text[24];
    snprintf(order_text, sizeof order_text, "%llu", (unsigned long long)order);

    const struct field *made;
    const agdmm_status status = field_parse(order_text, modulus, &made);
    *field = (agdmm_field *)made;
    return status;
}

void agdmm_field_free(agdmm_field *field)
{
    field_release(field_of_handle(field));
}

uint64_t agdmm_field_order(const agdmm_field *field)
{
    return field_of_handle(field)->order;
}

const char *agdmm_field_modulus(const agdmm_field *field)
{
    return field_of_handle(field)->modulus_text;
}
