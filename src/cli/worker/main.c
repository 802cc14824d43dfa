/* agdmm-worker: multiplies the shares that a tracker gives it. */
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/host/cpu.h"
#include "base/host/limits.h"
#include "base/text.h"
#include "base/threads/parallel.h"
#include "cli/command.h"
#include "cli/print.h"
#include "kernel/costs.h"
#include "store/budget.h"
#include "transport/bulk/tuning.h"
#include "transport/key.h"
#include "worker/local.h"
#include "worker/worker.h"

static const char SUMMARY[] =
    "Multiply shares for agdmm-job, on this host or another, one job after another";

/* A launched worker's tracker was listening before the worker started, or never will again. */
static const double LAUNCHED_WAIT_SECONDS = 60;
static const double REJOIN_SECONDS = 10;

static const struct cli_option worker_options[] = {
    {"connect", 0, "ENDPOINT", "the tracker, as tcp://HOST:PORT (default: $AGDMM_CONNECT)"},
    {"key", 0, "FILE", "the tracker's key, from agdmm-job keygen (default: $AGDMM_KEY)"},
    {"insecure", 0, NULL, "use no key: no encryption, and no proof of who the tracker is"},
    {"threads", 0, "T", "threads that multiply (default: one for each processor)"},
    {"memory", 0, "SIZE", "the most that it holds, as 512M or 8G"},
    {"once", 0, NULL, "leave after one job"},
    {"wait", 0, "SECONDS", "leave after this long without a job (default: never)"},
    {"quiet", 'q', NULL, "print only the error that ends the worker, if any"},
    {0},
};

static const char *setting(const char *name)
{
    const char *value = getenv(name);

    return value && value[0] ? value : NULL;
}

static agdmm_status choose_key(const struct cli_arguments *arguments, struct key **key)
{
    const char *path = cli_value(arguments, "key");
    const char *text = setting("AGDMM_KEY");

    if (path && cli_has(arguments, "insecure"))
        return FAIL(AGDMM_BAD_INPUT, "--key and --insecure contradict each other; give one");
    if (path)
        return key_load(path, key);
    if (cli_has(arguments, "insecure") || (!text && setting("AGDMM_INSECURE")))
        return AGDMM_OK;
    if (!text)
        return FAIL(AGDMM_BAD_INPUT, "a connection over TCP needs the tracker's key: give --key "
                                     "FILE, or --insecure if the tracker is so too");

    const agdmm_status status = key_from_text(text, key);
    return status == AGDMM_OK ? AGDMM_OK : FAIL_WITHIN(status, "AGDMM_KEY");
}

static void log_line(const char *line)
{
    print_message("%s", line);
}

static agdmm_status choose_manner(const struct cli_arguments *arguments,
                                  struct worker_options *options)
{
    const bool launched = !cli_has(arguments, "connect");
    const char *wait = cli_value(arguments, "wait");

    options->once = launched || cli_has(arguments, "once");
    options->log = launched || cli_has(arguments, "quiet") ? NULL : log_line;
    options->wait_seconds = launched ? LAUNCHED_WAIT_SECONDS : INFINITY;
    options->rejoin_seconds = REJOIN_SECONDS;
    if (cli_has(arguments, "memory"))
        TRY(budget_parse_memory("--memory", cli_value(arguments, "memory"),
                                &options->memory_bytes));
    if (wait) {
        TRY(text_to_real("--wait", wait, 0.001, 1e9, &options->wait_seconds));
        options->rejoin_seconds = options->wait_seconds;
    }
    return AGDMM_OK;
}

/* A worker holds nothing that would be lost, and its tracker sees the connection end. */
static void leave(int signal_number)
{
    (void)signal_number;
    _exit(0);
}

static agdmm_status run_remote(const struct cli_arguments *arguments, const char *endpoint,
                               uint32_t threads)
{
    struct worker_options options = {.endpoint = endpoint, .threads = threads};
    struct key *key = NULL;
    enum cpu_family family;

    TRY(choose_manner(arguments, &options));
    TRY(cpu_family_choose(&family));
    TRY(costs_check());
    TRY(choose_key(arguments, &key));
    options.key = key;
    signal(SIGTERM, leave);
    tuning_keep_chunk_memory();
    tuning_allow_many_connections();

    const agdmm_status status = worker_run(&options);
    key_free(key);
    return status;
}

static agdmm_status run(const struct cli_arguments *arguments)
{
    const char *local = setting(LOCAL_WORKER_VARIABLE);
    const char *endpoint = setting("AGDMM_CONNECT");
    uint64_t threads = parallel_processors();

    if (!endpoint || cli_has(arguments, "connect"))
        TRY(cli_require(arguments, "connect", &endpoint));
    TRY(cli_count(arguments, "threads", 1, PARALLEL_MAX_THREADS, &threads));
    if (!local)
        return run_remote(arguments, endpoint, (uint32_t)threads);

    /* Ctrl-C reaches every process of the terminal, and is the tracker's to act on. */
    signal(SIGINT, SIG_IGN);
    return worker_run_local(endpoint, (uint32_t)threads, local);
}

int main(int argc, char **argv)
{
    static const struct cli_command command = {
        .summary = SUMMARY,
        .options = {worker_options},
        .run = run,
    };
    static const struct cli_command *const commands[] = {&command, NULL};
    static const struct cli_program program = {
        .name = "agdmm-worker",
        .summary = SUMMARY,
        .commands = commands,
    };

    return cli_main(&program, argc, argv);
}
