#include "agdmm.h"

#include "base/error.h"

const char *agdmm_version(void)
{
    return AGDMM_RELEASE;
}

const char *agdmm_error_message(void)
{
    return error_message();
}
