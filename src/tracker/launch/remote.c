#include "tracker/launch/remote.h"

#include <math.h>
#include <string.h>

#include "tracker/launch/launcher.h"
#include "tracker/launch/processes.h"
#include "transport/key.h"

/* Seconds without any worker before the job says so, and before it gives up on its launcher. */
static const double QUIET_SECONDS = 2;
static const double FAILED_LAUNCHER_SECONDS = 2;
static const double FINISHED_LAUNCHER_SECONDS = 30;

agdmm_status remote_find_key(struct remote *remote, const struct job_spec *spec)
{
    if (!spec->listen && spec->launch)
        return FAIL(AGDMM_BAD_INPUT, "--launch starts remote workers, which need --listen; "
                                     "'tcp://*:*' takes any free port");
    if (!spec->listen && (spec->remote_workers > 0 || spec->key || spec->insecure))
        return FAIL(AGDMM_BAD_INPUT, "--%s is for a job that admits remote workers; add --listen",
                    spec->key        ? "key"
                    : spec->insecure ? "insecure"
                                     : "remote-workers");
    if (!spec->listen || spec->insecure)
        return AGDMM_OK;
    if (spec->key)
        return key_load(spec->key, &remote->key);
    if (spec->launch)
        return key_generate(&remote->key);
    return FAIL(AGDMM_BAD_INPUT,
                "--listen needs --key FILE (agdmm-job keygen FILE makes one), or --insecure to "
                "give the matrices to anybody who connects");
}

/* Ends the sentence with the worker's command line, ready to paste into a shell. */
static void note_command(const struct remote *remote, struct run *run, const char *sentence)
{
    const char *key = run->spec->key;
    const char *quote = key && strpbrk(key, " \t\"$&()*;<>?[\\]`|#~") ? "'" : "";
    const char *flag = key ? " --key " : run->spec->insecure ? " --insecure" : "";

    run_note(run, "%s agdmm-worker --connect %s%s%s%s%s", sentence, remote->endpoint, flag, quote,
             key ? key : "", quote);
}

static void note_waiting(struct remote *remote, struct run *run)
{
    if (remote->launcher && !run->spec->key && !run->spec->insecure)
        run_note(run,
                 "waiting for the launcher's workers, which have this job's key in AGDMM_KEY and "
                 "run: agdmm-worker --connect %s",
                 remote->endpoint);
    else
        note_command(remote, run, "waiting for workers; start them with:");
    remote->waiting_was_said = true;
}

agdmm_status remote_invite(struct remote *remote, struct run *run, const char *endpoint)
{
    remote->endpoint = endpoint;
    if (run->spec->launch)
        return launcher_start(run->spec->launch, endpoint, remote->key, &remote->launcher);

    if (run->plan.local_workers == 0)
        note_waiting(remote, run);
    else
        note_command(remote, run, "more workers can join with:");
    return AGDMM_OK;
}

/*
 * A launcher's status is not the job's: srun fails when one worker of many is killed, and sbatch
 * succeeds long before any has started. It only tells how long workers are worth waiting for.
 */
static double patience_seconds(const struct remote *remote)
{
    if (!remote->launcher_ended)
        return INFINITY;
    if (remote->launcher_status != 0)
        return FAILED_LAUNCHER_SECONDS;
    return remote->anyone_came ? FINISHED_LAUNCHER_SECONDS : INFINITY;
}

agdmm_status remote_review(struct remote *remote, struct run *run, uint32_t workers, double now)
{
    if (!remote->endpoint)
        return AGDMM_OK;
    if (remote->launcher && !remote->launcher_ended)
        remote->launcher_ended = launcher_ended(remote->launcher, &remote->launcher_status);

    if (workers > 0) {
        remote->anyone_came = true;
        remote->waiting_was_said = false;
        remote->last_company = now;
        return AGDMM_OK;
    }

    const double alone_seconds = now - remote->last_company;
    if (alone_seconds > patience_seconds(remote))
        return FAIL(AGDMM_FAILED, "the job has no workers, and its launcher %s; check --launch",
                    process_ending(remote->launcher_status).text);
    if (alone_seconds > QUIET_SECONDS && !remote->waiting_was_said)
        note_waiting(remote, run);
    return AGDMM_OK;
}

void remote_close(struct remote *remote)
{
    launcher_stop(remote->launcher);
    key_free(remote->key);
    *remote = (struct remote){0};
}
