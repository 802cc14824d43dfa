#include "worker/worker.h"

#include <math.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/text.h"
#include "transport/endpoint.h"
#include "worker/local.h"
#include "worker/session.h"

enum {
    /* A tracker that exits in the middle of a handshake looks like one with another key. */
    REJECTIONS_TO_BE_SURE = 3
};

/* A worker looks for its tracker eagerly at first, and then spares the name server. */
static const double EAGER_SECONDS = 60;
static const double EAGER_RETRY_SECONDS = 0.05;
static const double CALM_RETRY_SECONDS = 0.5;
static const double REFUSED_PAUSE_SECONDS = 1;

/* How a connection ended. All but the first two leave an error message. */
enum parting {
    PARTING_NOT_YET,
    PARTING_JOB_OVER,
    PARTING_UNANSWERED, /* no job was offered */
    PARTING_REJECTED,   /* the handshake failed */
    PARTING_BROKEN,     /* worth trying again at once */
    PARTING_REFUSED     /* one side will not have the other in this job */
};

struct worker {
    const struct worker_options *options;
    uint32_t number; /* WIRE_NO_NUMBER unless it is a local worker */
    uint64_t instance;
    void *context;
    double idle_since;
    double deadline; /* for the next job to begin */
    bool has_joined;
    unsigned rejections;
    char last_line[ERROR_MESSAGE_SIZE];

    /* Of the present connection. */
    struct link link;
    struct session *session;
    uint64_t job;
};

/* A worker that retries says the same thing only once. */
PRINTF_LIKE(2) static void note(struct worker *worker, const char *format, ...)
{
    char line[sizeof worker->last_line];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (worker->options->log && strcmp(line, worker->last_line) != 0)
        worker->options->log(line);
    memcpy(worker->last_line, line, sizeof line);
}

static void say_hello(struct worker *worker)
{
    struct message hello = {
        .type = MESSAGE_HELLO,
        .instance = worker->instance,
        .number = worker->number,
        .pid = (uint32_t)getpid(),
        .threads = worker->options->threads,
    };
    const struct endpoint here = endpoint_of_this_host(0);

    message_set_text(&hello, here.host);
    channel_send(&worker->link.channel, NULL, &hello);
}

/* Tells the tracker the error that makes the worker leave. */
static enum parting resign(struct worker *worker)
{
    struct message leave = {.type = MESSAGE_LEAVE, .job = worker->job};

    message_set_text(&leave, error_message());
    channel_send(&worker->link.channel, NULL, &leave);
    return PARTING_REFUSED;
}

static enum parting resign_over_breach(struct worker *worker)
{
    error_set("the tracker sent %s", error_message());
    return resign(worker);
}

static enum parting on_job(struct worker *worker, const struct message *job)
{
    const struct shape share = job->shape;

    worker->job = job->job;
    if (session_new(&worker->link, job, worker->options->threads, worker->number != WIRE_NO_NUMBER,
                    &worker->session) != AGDMM_OK) {
        error_prepend("cannot take the job");
        return resign(worker);
    }
    note(worker, "joined a job at %s: shares of %zu x %zu by %zu x %zu over %s",
         worker->options->endpoint, share.rows, share.inner, share.inner, share.cols,
         session_field(worker->session)->name);
    return PARTING_NOT_YET;
}

static enum parting on_end(const struct message *end)
{
    if (end->ending == ENDING_OVER)
        return PARTING_JOB_OVER;

    error_set("the tracker sent this worker away: %s", end->text);
    return end->ending == ENDING_DISMISSED ? PARTING_BROKEN : PARTING_REFUSED;
}

static enum parting on_parcel(struct worker *worker, struct parcel *parcel)
{
    struct message message;

    if (parcel_decode(parcel, &message) != AGDMM_OK)
        return resign_over_breach(worker);
    if (message.type == MESSAGE_END)
        return on_end(&message);
    if (!worker->session && message.type == MESSAGE_JOB)
        return on_job(worker, &message);
    if (!worker->session) {
        error_set("work before any job");
        return resign_over_breach(worker);
    }

    const agdmm_status status = session_handle(worker->session, &message);
    if (status == AGDMM_OK)
        return PARTING_NOT_YET;
    return status == AGDMM_BAD_INPUT ? resign_over_breach(worker) : resign(worker);
}

static bool receive(struct worker *worker, enum parting *parting)
{
    struct parcel parcel;

    if (!channel_receive(&worker->link.channel, false, &parcel))
        return false;
    *parting = on_parcel(worker, &parcel);
    parcel_close(&parcel);
    return true;
}

/* The end of the job, or the reason for the break, may be among what has arrived. */
static enum parting on_break(struct worker *worker)
{
    enum parting parting = PARTING_NOT_YET;

    if (worker->link.state == LINK_REJECTED)
        return FAIL(PARTING_REJECTED, "the handshake with %s failed: %s", worker->options->endpoint,
                    worker->link.rejection);
    while (parting == PARTING_NOT_YET && receive(worker, &parting))
        continue;
    if (parting != PARTING_NOT_YET)
        return parting;
    if (!worker->session)
        return PARTING_UNANSWERED;
    return FAIL(PARTING_BROKEN, "lost the connection to %s", worker->options->endpoint);
}

static enum parting wait_for_job(struct worker *worker, double calm_at)
{
    const bool connecting = worker->link.state == LINK_CONNECTING;
    const double until = connecting ? fmin(worker->deadline, calm_at) : worker->deadline;

    if (clock_seconds() >= until)
        return PARTING_UNANSWERED;
    link_wait(&worker->link, -1, until - clock_seconds());
    return PARTING_NOT_YET;
}

static enum parting converse(struct worker *worker, double calm_at)
{
    enum parting parting = PARTING_NOT_YET;

    say_hello(worker);
    while (parting == PARTING_NOT_YET) {
        link_update(&worker->link);
        if (worker->link.state > LINK_UP)
            return on_break(worker);

        const bool has_room = link_has_room(&worker->link);
        if (has_room && worker->session && session_advance(worker->session))
            continue;
        if (has_room && receive(worker, &parting))
            continue;

        if (!worker->session)
            parting = wait_for_job(worker, calm_at);
        else if (has_room)
            session_wait(worker->session);
        else
            link_wait(&worker->link, -1, INFINITY);
    }
    return parting;
}

/* One connection, from its opening to its end. */
static agdmm_status attend(struct worker *worker, enum parting *parting)
{
    const struct worker_options *options = worker->options;
    const double calm_at = worker->idle_since + EAGER_SECONDS;
    const bool eager = clock_seconds() < calm_at;

    const agdmm_status status =
        link_open(&worker->link, worker->context, options->endpoint, options->key,
                  eager ? EAGER_RETRY_SECONDS : CALM_RETRY_SECONDS);
    if (status == AGDMM_OK)
        *parting = converse(worker, eager ? calm_at : INFINITY);
    link_close(&worker->link);

    if (worker->session) {
        session_free(worker->session);
        worker->session = NULL;
        worker->has_joined = true;
        worker->idle_since = clock_seconds();
        worker->deadline =
            worker->idle_since + (options->once ? options->rejoin_seconds : options->wait_seconds);
    }
    return status;
}

static agdmm_status out_of_patience(const struct worker *worker)
{
    const struct worker_options *options = worker->options;

    if (worker->has_joined && !options->once)
        return AGDMM_OK;
    if (worker->has_joined)
        return FAIL(AGDMM_FAILED, "the tracker at %s went away, and did not return within %s",
                    options->endpoint, text_seconds(options->rejoin_seconds).text);
    return FAIL(AGDMM_FAILED,
                "found no job at %s within %s; check that agdmm-job submit --listen runs there, "
                "and that this host can reach the port",
                options->endpoint, text_seconds(options->wait_seconds).text);
}

static agdmm_status serve(struct worker *worker)
{
    const struct worker_options *options = worker->options;

    note(worker, "waiting for a job at %s", options->endpoint);
    while (clock_seconds() < worker->deadline) {
        enum parting parting = PARTING_UNANSWERED;
        TRY(attend(worker, &parting));

        worker->rejections = parting == PARTING_REJECTED ? worker->rejections + 1 : 0;
        const bool refused =
            parting == PARTING_REFUSED || worker->rejections >= REJECTIONS_TO_BE_SURE;
        if (options->once && refused)
            return AGDMM_FAILED;

        if (parting == PARTING_JOB_OVER)
            note(worker, "the job is over");
        else if (parting == PARTING_BROKEN || refused)
            note(worker, "%s", error_message());
        if (options->once && parting == PARTING_JOB_OVER)
            return AGDMM_OK;
        usleep((useconds_t)(1e6 * (refused ? REFUSED_PAUSE_SECONDS : EAGER_RETRY_SECONDS)));
    }
    return out_of_patience(worker);
}

static agdmm_status start(struct worker *worker, const struct worker_options *options,
                          uint32_t number)
{
    struct random random;

    *worker = (struct worker){.options = options, .number = number, .idle_since = clock_seconds()};
    worker->deadline = worker->idle_since + options->wait_seconds;
    TRY(random_fresh(&random));
    worker->instance = random_next(&random);
    return context_new(&worker->context);
}

agdmm_status worker_run(const struct worker_options *options)
{
    struct endpoint endpoint;
    struct worker worker;

    TRY(endpoint_parse(options->endpoint, &endpoint));
    if (endpoint.port == 0 || strcmp(endpoint.host, "*") == 0)
        return FAIL(AGDMM_BAD_INPUT,
                    "%s: a worker needs the tracker's real host and port, which agdmm-job submit "
                    "--listen prints",
                    options->endpoint);
    TRY(start(&worker, options, WIRE_NO_NUMBER));

    const agdmm_status status = serve(&worker);
    context_free(worker.context);
    return status;
}

/* The tracker says why a local worker left, so that one has nothing to report. */
agdmm_status worker_run_local(const char *endpoint, uint32_t threads, const char *setting)
{
    const struct worker_options options = {
        .endpoint = endpoint,
        .threads = threads,
        .wait_seconds = INFINITY,
    };
    char *rest;
    const unsigned long number = strtoul(setting, &rest, 10);
    const long tracker = *rest == ',' ? strtol(rest + 1, &rest, 10) : 0;
    struct worker worker;
    enum parting parting;

    if (number >= WIRE_NO_NUMBER || tracker <= 0 || *rest != '\0')
        return FAIL(AGDMM_BAD_INPUT, "%s is for agdmm-job to set; unset it", LOCAL_WORKER_VARIABLE);

    /* No signal comes if the tracker is gone already. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != tracker)
        return AGDMM_OK;

    TRY(start(&worker, &options, (uint32_t)number));
    const agdmm_status status = attend(&worker, &parting);
    context_free(worker.context);
    return status;
}
