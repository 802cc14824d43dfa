#include "worker/product.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "matrix/combine.h"
#include "matrix/multiply/multiply.h"
#include "transport/headroom.h"

enum {
    NICENESS = 10
};

/* How often a product that waits out an injected delay shows progress. */
static const double DELAY_STEP_SECONDS = 0.1;

struct product {
    struct product_request request;
    bool running; /* the thread has yet to be joined */
    pthread_t thread;
    int end_descriptor; /* an eventfd */
    atomic_bool cancel;
    pthread_mutex_t lock;
    pthread_cond_t changed; /* `cancel` or `steps_supplied` */
    uint32_t steps_supplied;
    atomic_bool ended;
    _Atomic uint64_t progress;

    agdmm_status status;
    double seconds;
    char error[ERROR_MESSAGE_SIZE];
};

agdmm_status product_new(struct product **product)
{
    struct product *made = memory_array(1, sizeof *made);
    if (!made)
        return AGDMM_NO_MEMORY;

    made->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    errno = clock_condition_init(&made->changed);
    if (errno) {
        free(made);
        return FAIL_ERRNO(AGDMM_FAILED, "cannot make a condition variable");
    }
    made->end_descriptor = eventfd(0, EFD_CLOEXEC);
    if (made->end_descriptor < 0) {
        error_set_errno("cannot make an eventfd");
        product_free(made);
        return AGDMM_FAILED;
    }
    *product = made;
    return AGDMM_OK;
}

void product_free(struct product *product)
{
    if (!product)
        return;

    product_cancel(product);
    if (product->running)
        pthread_join(product->thread, NULL);
    pthread_cond_destroy(&product->changed);
    if (product->end_descriptor >= 0)
        close(product->end_descriptor);
    free(product);
}

static void sleep_unless_cancelled(struct product *product, double seconds)
{
    pthread_mutex_lock(&product->lock);
    if (!product->cancel)
        clock_condition_wait(&product->changed, &product->lock, seconds);
    pthread_mutex_unlock(&product->lock);
}

/* Imitates a slow worker, or with `advancing` false a stalled one. */
static agdmm_status idle_until(struct product *product, double deadline, bool advancing)
{
    while (clock_seconds() < deadline) {
        if (product->cancel)
            return AGDMM_CANCELLED;
        sleep_unless_cancelled(product, fmin(deadline - clock_seconds(), DELAY_STEP_SECONDS));
        product->progress += advancing;
    }
    return AGDMM_OK;
}

/* The first entry is the one that never lies in the padding of a block. */
static void corrupt(struct matrix *result)
{
    if (result->rows > 0 && result->cols > 0)
        matrix_set(result, 0, 0, field_add(result->field, matrix_get(result, 0, 0), 1));
}

/* Peers wait for this worker's pieces, so its other threads come first. Linux nices each alone. */
static void yield_to_transfers(void)
{
    setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + NICENESS);
}

static agdmm_status wait_for_step(struct product *product, size_t step)
{
    pthread_mutex_lock(&product->lock);
    while (!product->cancel && product->steps_supplied <= step)
        pthread_cond_wait(&product->changed, &product->lock);
    pthread_mutex_unlock(&product->lock);
    return product->cancel ? AGDMM_CANCELLED : AGDMM_OK;
}

static agdmm_status multiply_in_steps(struct product *product,
                                      const struct multiply_options *options)
{
    struct product_request *request = &product->request;
    struct arena_slot *whole = &request->matrices;
    const size_t steps = divide_up(whole->a.cols, request->step);

    yield_to_transfers();
    for (size_t step = 0; step < steps; step++) {
        const size_t first = step * request->step;
        const struct matrix a = matrix_view(&whole->a, 0, first, SIZE_MAX, request->step);
        const struct matrix b = matrix_view(&whole->b, first, 0, request->step, SIZE_MAX);

        TRY(wait_for_step(product, step));
        const double deadline = clock_seconds() + request->least_seconds / (double)steps;
        TRY(matrix_multiply(step == 0 ? &whole->result : &request->term, &a, &b, options));
        if (step > 0)
            matrix_add(&whole->result, &request->term);
        TRY(idle_until(product, deadline, true));
    }
    return AGDMM_OK;
}

static agdmm_status carry_out(struct product *product, double start)
{
    const struct product_request *request = &product->request;
    const struct multiply_options options = {
        .threads = request->threads,
        .cancel = &product->cancel,
        .progress = &product->progress,
        .spare_bytes = request->spare_bytes,
    };
    struct matrix a = request->matrices.a;
    struct matrix result = request->matrices.result;

    if (request->step > 0)
        return multiply_in_steps(product, &options);
    if (request->fault == INJECT_STALL)
        return idle_until(product, INFINITY, false);
    if (request->fault == INJECT_CRASH) {
        a = matrix_view(&a, 0, 0, a.rows / 2, a.cols);
        result = matrix_view(&result, 0, 0, a.rows, result.cols);
    }
    if (request->arena)
        arena_warm(request->arena, request->slot);

    const agdmm_status status = matrix_multiply(&result, &a, &request->matrices.b, &options);
    if (request->fault == INJECT_CRASH)
        raise(SIGKILL);
    if (request->fault == INJECT_CORRUPT)
        corrupt(&result);
    return status == AGDMM_OK ? idle_until(product, start + request->least_seconds, true) : status;
}

static void *run(void *context)
{
    struct product *product = context;
    const double start = clock_seconds();

    product->status = carry_out(product, start);
    product->seconds = clock_seconds() - start;
    snprintf(product->error, sizeof product->error, "%s", error_message());
    product->ended = true;
    eventfd_write(product->end_descriptor, 1);
    return NULL;
}

agdmm_status product_start(struct product *product, const struct product_request *request)
{
    product->request = *request;
    product->cancel = false;
    product->steps_supplied = 1;

    const int code = pthread_create(&product->thread, NULL, run, product);
    product->running = code == 0;
    return product->running ? AGDMM_OK : headroom_no_thread(code);
}

void product_cancel(struct product *product)
{
    pthread_mutex_lock(&product->lock);
    product->cancel = true;
    pthread_cond_signal(&product->changed);
    pthread_mutex_unlock(&product->lock);
}

void product_supply(struct product *product, uint32_t steps)
{
    if (steps == product->steps_supplied)
        return;
    pthread_mutex_lock(&product->lock);
    product->steps_supplied = steps;
    pthread_cond_signal(&product->changed);
    pthread_mutex_unlock(&product->lock);
}

int product_descriptor(const struct product *product)
{
    return product->end_descriptor;
}

bool product_has_ended(const struct product *product)
{
    return product->ended;
}

agdmm_status product_finish(struct product *product, double *seconds)
{
    eventfd_t count;

    pthread_join(product->thread, NULL);
    eventfd_read(product->end_descriptor, &count);
    product->running = false;
    product->ended = false;
    *seconds = product->seconds;

    /* Also if it finished before the cancel: the tracker will not fetch such a result. */
    if (product->cancel)
        return FAIL(AGDMM_CANCELLED, "cancelled");
    return product->status == AGDMM_OK ? AGDMM_OK : FAIL(product->status, "%s", product->error);
}

uint64_t product_progress(const struct product *product)
{
    return product->progress;
}
