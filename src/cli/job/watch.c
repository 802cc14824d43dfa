#include "cli/job/watch.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/print.h"
#include "cli/progress.h"

static const double TICK_SECONDS = 0.1;

/* The job's thread gets this long to end the job by itself. */
static const double GRACE_SECONDS = 0.4;

/* Shorter jobs show no progress. */
static const double QUIET_SECONDS = 0.5;

static atomic_bool signalled;

static struct {
    pthread_t thread;
    pthread_mutex_t lock; /* over all that follows */
    pthread_cond_t stop_asked;
    bool stopping;
    double began;
    double timeout_seconds;
    double deadline;

    struct tracker *tracker;
    watch_epilogue *epilogue;
    const void *context;
    struct job_progress progress;
} watch = {.lock = PTHREAD_MUTEX_INITIALIZER};

/*
 * Nothing needs cleaning up: the workers and the launcher follow their tracker, and neither the
 * shared memory nor the unfinished output has a name. Returns only if the job has just ended.
 */
static void end_process(void)
{
    const agdmm_status status =
        atomic_load(&signalled) ? job_stopped_on_request() : job_timed_out(watch.timeout_seconds);
    const enum job_state state = status == AGDMM_CANCELLED ? JOB_KILLED : JOB_FAILED;
    char reason[ERROR_MESSAGE_SIZE];

    snprintf(reason, sizeof reason, "%s", error_message());
    if (watch.tracker && !tracker_abandon(watch.tracker, state, reason))
        return;

    progress_erase();
    if (watch.tracker && watch.epilogue(watch.context) == AGDMM_OK)
        fflush(stdout);
    print_message("%s", reason);
    _exit(1);
}

static void *keep_watch(void *unused)
{
    pthread_mutex_lock(&watch.lock);
    while (!watch.stopping) {
        const double now = clock_seconds();

        if (atomic_load(&signalled))
            watch.deadline = fmin(watch.deadline, now + GRACE_SECONDS);
        if (now >= watch.deadline)
            end_process();
        watch.progress.seconds = now - watch.began;
        if (watch.progress.seconds >= QUIET_SECONDS && progress_can_be_shown())
            progress_draw(watch.progress);
        clock_condition_wait(&watch.stop_asked, &watch.lock, TICK_SECONDS);
    }
    progress_erase();
    pthread_mutex_unlock(&watch.lock);
    return unused;
}

static void note_signal(int number)
{
    (void)number;
    atomic_store(&signalled, true);
}

static void catch_signals(void)
{
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    struct sigaction hangup;

    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* nohup has already ignored it. */
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, NULL);
}

agdmm_status watch_start(double timeout_seconds)
{
    watch.began = clock_seconds();
    watch.timeout_seconds = timeout_seconds;
    watch.deadline = timeout_seconds > 0 ? watch.began + timeout_seconds + GRACE_SECONDS : INFINITY;

    errno = clock_condition_init(&watch.stop_asked);
    if (!errno)
        errno = pthread_create(&watch.thread, NULL, keep_watch, NULL);
    if (errno)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot start a thread");
    catch_signals();
    return AGDMM_OK;
}

static void observe(void *context, const struct job_event *event, struct job_progress progress)
{
    (void)context;
    pthread_mutex_lock(&watch.lock);
    watch.progress = progress;
    if (event->kind == EVENT_NOTE) {
        progress_erase();
        print_message("%s", event->text);
    }
    pthread_mutex_unlock(&watch.lock);
}

struct tracker_hooks watch_job(struct tracker *tracker, watch_epilogue *epilogue,
                               const void *context)
{
    pthread_mutex_lock(&watch.lock);
    watch.tracker = tracker;
    watch.epilogue = epilogue;
    watch.context = context;
    pthread_mutex_unlock(&watch.lock);
    return (struct tracker_hooks){.observe = observe, .cancel = &signalled};
}

void watch_stop(void)
{
    pthread_mutex_lock(&watch.lock);
    watch.stopping = true;
    pthread_cond_signal(&watch.stop_asked);
    pthread_mutex_unlock(&watch.lock);
    pthread_join(watch.thread, NULL);
}
