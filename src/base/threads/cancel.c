#include "base/threads/cancel.h"

static _Thread_local const atomic_bool *obeyed;

void cancel_obey(const atomic_bool *flag)
{
    obeyed = flag;
}

const atomic_bool *cancel_flag(void)
{
    return obeyed;
}

agdmm_status cancel_check(void)
{
    return obeyed && *obeyed ? FAIL(AGDMM_CANCELLED, "the call was cancelled") : AGDMM_OK;
}
