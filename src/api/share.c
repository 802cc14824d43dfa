/* A worker's part, on a transport of the user's. */
#include "api/handles.h"
#include "api/message.h"

agdmm_status agdmm_share_result_size(const void *share, size_t size, size_t *result_size)
{
    struct coded_message message;
    const agdmm_status status = message_peek(MESSAGE_SHARE, share, size, &message);
    *result_size = status == AGDMM_OK ? message_size(MESSAGE_RESULT, &message.label) : 0;
    message_close(&message);
    return status;
}

agdmm_status agdmm_share_multiply(const void *share, size_t size, uint32_t threads, void *result,
                                  size_t result_size)
{
    const struct multiply_options options = options_for_threads(threads);
    struct coded_message in;
    struct coded_message out = {0};

    agdmm_status status = message_read(MESSAGE_SHARE, share, size, &in);
    if (status == AGDMM_OK)
        status = message_begin(MESSAGE_RESULT, &in.label, result, result_size, &out);
    if (status == AGDMM_OK)
        status =
            matrix_multiply(out.matrices, &in.matrices[SIDE_A], &in.matrices[SIDE_B], &options);
    if (status == AGDMM_OK)
        message_finish(&out, result);
    message_close(&in);
    message_close(&out);
    return status;
}
