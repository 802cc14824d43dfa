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
#include "base/sizes.h"
#include "base/text.h"
#include "transport/endpoint.h"
#include "worker/local.h"
#include "worker/session.h"

enum {
    /* A tracker that exits in the middle of a handshake looks like one with another key. */
    REJECTIONS_TO_BE_SURE = 3
};

/* A worker retries quickly at first, and later slowly, to spare the name server. */
static const double FAST_RETRIES_FOR_SECONDS = 60;
static const double FAST_RETRY_SECONDS = 0.05;
static const double SLOW_RETRY_SECONDS = 0.5;
static const double REFUSED_PAUSE_SECONDS = 1;

/* How a connection ended. All but the first two leave an error message. */
enum connection_outcome {
    CONNECTION_OPEN,
    CONNECTION_JOB_OVER,
    CONNECTION_UNANSWERED, /* no job was offered */
    CONNECTION_REJECTED,   /* the handshake failed */
    CONNECTION_BROKEN,     /* worth trying again at once */
    CONNECTION_REFUSED     /* one side refuses the other for the rest of this job */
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
    uint32_t version;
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

static void send_hello(struct worker *worker)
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
static enum connection_outcome leave_job(struct worker *worker)
{
    struct message leave = {.type = MESSAGE_LEAVE, .version = worker->version, .job = worker->job};

    message_set_text(&leave, error_message());
    channel_send(&worker->link.channel, NULL, &leave);
    return CONNECTION_REFUSED;
}

static enum connection_outcome leave_over_protocol_error(struct worker *worker)
{
    error_set("the tracker sent %s", error_message());
    return leave_job(worker);
}

/* The tracker answers by turning the worker away, or by a plan with smaller rounds. */
static enum connection_outcome ask_for_smaller_job(struct worker *worker)
{
    struct message too_small = {.type = MESSAGE_TOO_SMALL,
                                .version = worker->version,
                                .job = worker->job,
                                .memory = size_min(session_memory(worker->options), WIRE_MAX_SIZE)};

    message_set_text(&too_small, error_message());
    channel_send(&worker->link.channel, NULL, &too_small);
    return CONNECTION_OPEN;
}

static enum connection_outcome on_job(struct worker *worker, const struct message *job,
                                      int descriptor)
{
    const struct shape share = job->shape;
    const struct session_setting setting = {worker->options, worker->context, &worker->link,
                                            descriptor, worker->number != WIRE_NO_NUMBER};

    worker->job = job->job;
    worker->version = job->version;

    const agdmm_status status = session_new(&setting, job, &worker->session);
    if (status != AGDMM_OK) {
        error_prepend("cannot take the job");
        return status == AGDMM_NO_MEMORY && job->version >= 2 ? ask_for_smaller_job(worker)
                                                              : leave_job(worker);
    }
    note(worker, "joined a job at %s: shares of %zu x %zu by %zu x %zu over %s",
         worker->options->endpoint, share.rows, share.inner, share.inner, share.cols,
         session_field(worker->session)->name);
    if (session_exchange_refusal(worker->session))
        note(worker, "cannot exchange with other workers: %s",
             session_exchange_refusal(worker->session));
    return CONNECTION_OPEN;
}

static enum connection_outcome on_end(const struct message *end)
{
    if (end->ending == ENDING_OVER)
        return CONNECTION_JOB_OVER;

    error_set("the tracker sent this worker away: %s", end->text);
    return end->ending == ENDING_DISMISSED ? CONNECTION_BROKEN : CONNECTION_REFUSED;
}

static enum connection_outcome on_message(struct worker *worker, struct incoming_message *incoming)
{
    struct message message;

    if (incoming_message_decode(incoming, &message) != AGDMM_OK)
        return leave_over_protocol_error(worker);
    if (message.type == MESSAGE_END)
        return on_end(&message);
    if (!worker->session && message.type == MESSAGE_JOB)
        return on_job(worker, &message, zmq_msg_get(&incoming->frame, ZMQ_SRCFD));
    if (!worker->session && message.type == MESSAGE_PROBE)
        return CONNECTION_OPEN;
    if (!worker->session) {
        error_set("work before any job");
        return leave_over_protocol_error(worker);
    }

    const agdmm_status status = session_handle(worker->session, &message);
    if (status == AGDMM_OK)
        return CONNECTION_OPEN;
    return status == AGDMM_BAD_INPUT ? leave_over_protocol_error(worker) : leave_job(worker);
}

static bool receive(struct worker *worker, enum connection_outcome *outcome)
{
    struct incoming_message incoming;

    if (!channel_receive(&worker->link.channel, false, &incoming))
        return false;
    *outcome = on_message(worker, &incoming);
    incoming_message_close(&incoming);
    return true;
}

/* The end of the job, or the reason for the break, may be among what has arrived. */
static enum connection_outcome on_break(struct worker *worker)
{
    enum connection_outcome outcome = CONNECTION_OPEN;

    if (worker->link.state == LINK_REJECTED)
        return FAIL(CONNECTION_REJECTED, "the handshake with %s failed: %s",
                    worker->options->endpoint, worker->link.rejection);
    while (outcome == CONNECTION_OPEN && receive(worker, &outcome))
        continue;
    if (outcome != CONNECTION_OPEN)
        return outcome;
    if (!worker->session)
        return CONNECTION_UNANSWERED;
    return FAIL(CONNECTION_BROKEN, "lost the connection to %s", worker->options->endpoint);
}

static enum connection_outcome wait_for_job(struct worker *worker, double slow_down_at)
{
    const bool connecting = worker->link.state == LINK_CONNECTING;
    const double until = connecting ? fmin(worker->deadline, slow_down_at) : worker->deadline;

    if (clock_seconds() >= until)
        return CONNECTION_UNANSWERED;
    link_wait(&worker->link, NULL, 0, until - clock_seconds());
    return CONNECTION_OPEN;
}

static enum connection_outcome exchange_messages(struct worker *worker, double slow_down_at)
{
    enum connection_outcome outcome = CONNECTION_OPEN;

    send_hello(worker);
    while (outcome == CONNECTION_OPEN) {
        link_update(&worker->link);
        if (worker->link.state > LINK_UP)
            return on_break(worker);

        const bool advanced =
            worker->session && link_has_room(&worker->link) && session_advance(worker->session);
        const bool has_room = link_has_room(&worker->link);
        if ((has_room && receive(worker, &outcome)) || advanced)
            continue;

        if (!worker->session)
            outcome = wait_for_job(worker, slow_down_at);
        else if (has_room)
            session_wait(worker->session);
        else
            link_wait(&worker->link, NULL, 0, INFINITY);
    }
    return outcome;
}

/* One connection, from its opening to its end. */
static agdmm_status run_connection(struct worker *worker, enum connection_outcome *outcome)
{
    const struct worker_options *options = worker->options;
    const double slow_down_at = worker->idle_since + FAST_RETRIES_FOR_SECONDS;
    const bool fast = clock_seconds() < slow_down_at;

    worker->version = 1;
    const agdmm_status status =
        link_open(&worker->link, worker->context, options->endpoint, options->key, WIRE_VERSION,
                  fast ? FAST_RETRY_SECONDS : SLOW_RETRY_SECONDS);
    if (status == AGDMM_OK)
        *outcome = exchange_messages(worker, fast ? slow_down_at : INFINITY);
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

static agdmm_status stop_waiting(const struct worker *worker)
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
        enum connection_outcome outcome = CONNECTION_UNANSWERED;
        TRY(run_connection(worker, &outcome));

        worker->rejections = outcome == CONNECTION_REJECTED ? worker->rejections + 1 : 0;
        const bool refused =
            outcome == CONNECTION_REFUSED || worker->rejections >= REJECTIONS_TO_BE_SURE;
        if (options->once && refused)
            return AGDMM_FAILED;

        if (outcome == CONNECTION_JOB_OVER)
            note(worker, "the job is over");
        else if (outcome == CONNECTION_BROKEN || refused)
            note(worker, "%s", error_message());
        if (options->once && outcome == CONNECTION_JOB_OVER)
            return AGDMM_OK;
        usleep((useconds_t)(1e6 * (refused ? REFUSED_PAUSE_SECONDS : FAST_RETRY_SECONDS)));
    }
    return stop_waiting(worker);
}

static agdmm_status start(struct worker *worker, const struct worker_options *options,
                          uint32_t number)
{
    struct random random;

    *worker = (struct worker){.options = options, .number = number, .idle_since = clock_seconds()};
    worker->deadline = worker->idle_since + options->wait_seconds;
    TRY(random_fresh(&random));
    worker->instance = random_next(&random);
    return context_new(1, &worker->context);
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
    enum connection_outcome outcome;

    if (number >= WIRE_NO_NUMBER || tracker <= 0 || *rest != '\0')
        return FAIL(AGDMM_BAD_INPUT, "%s is for agdmm-job to set; unset it", LOCAL_WORKER_VARIABLE);

    /* No signal comes if the tracker is gone already. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != tracker)
        return AGDMM_OK;

    TRY(start(&worker, &options, (uint32_t)number));
    const agdmm_status status = run_connection(&worker, &outcome);
    context_free(worker.context);
    return status;
}
