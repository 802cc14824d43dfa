/* agdmm-job keygen: makes the key that admits remote workers. */
#include "cli/job/commands.h"
#include "cli/print.h"
#include "transport/key.h"

static agdmm_status run(const struct cli_arguments *arguments)
{
    const char *path = arguments->operands[0];
    struct key *key;

    TRY(key_generate(&key));
    const agdmm_status status = key_save(key, path);
    key_free(key);
    if (status == AGDMM_OK)
        print_message("wrote %s; copy it to each host, and give it to --key on both sides", path);
    return status;
}

const struct cli_command job_keygen_command = {
    .name = "keygen",
    .operands = "FILE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Make a secret key for a tracker and its remote workers",
    .run = run,
};
