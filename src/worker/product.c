#include "worker/product.h"

#include <math.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <time.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "matrix/multiply/multiply.h"
#include "transport/headroom.h"

static const double NAP_SECONDS = 0.1;

struct product {
    struct product_order order;
    bool running; /* the thread has yet to be joined */
    pthread_t thread;
    int bell; /* an eventfd */
    atomic_bool cancel;
    sem_t alarm; /* cuts a nap short */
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

    made->bell = eventfd(0, EFD_CLOEXEC);
    if (made->bell < 0) {
        free(made);
        return FAIL_ERRNO(AGDMM_FAILED, "cannot make an eventfd");
    }
    sem_init(&made->alarm, 0, 0);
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
    sem_destroy(&product->alarm);
    close(product->bell);
    free(product);
}

static void nap(struct product *product, double seconds)
{
    struct timespec until;

    clock_gettime(CLOCK_MONOTONIC, &until);
    const long nanoseconds = until.tv_nsec + (long)(seconds * 1e9);
    until.tv_sec += nanoseconds / 1000000000;
    until.tv_nsec = nanoseconds % 1000000000;
    sem_clockwait(&product->alarm, CLOCK_MONOTONIC, &until);
}

/* Plays a slow worker, or with `advancing` false a stuck one. */
static agdmm_status idle_until(struct product *product, double deadline, bool advancing)
{
    while (clock_seconds() < deadline) {
        if (product->cancel)
            return AGDMM_CANCELLED;
        nap(product, fmax(0, fmin(deadline - clock_seconds(), NAP_SECONDS)));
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

static agdmm_status carry_out(struct product *product, double start)
{
    const struct product_order *order = &product->order;
    const struct multiply_options options = {
        .threads = order->threads,
        .cancel = &product->cancel,
        .progress = &product->progress,
    };
    struct matrix a = order->matrices.a;
    struct matrix result = order->matrices.result;

    if (order->fault == INJECT_STALL)
        return idle_until(product, INFINITY, false);
    if (order->fault == INJECT_CRASH) {
        a = matrix_view(&a, 0, 0, a.rows / 2, a.cols);
        result = matrix_view(&result, 0, 0, a.rows, result.cols);
    }
    if (order->arena)
        arena_warm(order->arena, order->slot);

    const agdmm_status status = matrix_multiply(&result, &a, &order->matrices.b, &options);
    if (order->fault == INJECT_CRASH)
        raise(SIGKILL);
    if (order->fault == INJECT_CORRUPT)
        corrupt(&result);
    return status == AGDMM_OK ? idle_until(product, start + order->least_seconds, true) : status;
}

static void *run(void *context)
{
    struct product *product = context;
    const double start = clock_seconds();

    product->status = carry_out(product, start);
    product->seconds = clock_seconds() - start;
    snprintf(product->error, sizeof product->error, "%s", error_message());
    product->ended = true;
    eventfd_write(product->bell, 1);
    return NULL;
}

agdmm_status product_start(struct product *product, const struct product_order *order)
{
    product->order = *order;
    product->cancel = false;

    const int code = pthread_create(&product->thread, NULL, run, product);
    product->running = code == 0;
    return product->running ? AGDMM_OK : headroom_no_thread(code);
}

void product_cancel(struct product *product)
{
    product->cancel = true;
    sem_post(&product->alarm);
}

int product_descriptor(const struct product *product)
{
    return product->bell;
}

bool product_has_ended(const struct product *product)
{
    return product->ended;
}

agdmm_status product_finish(struct product *product, double *seconds)
{
    eventfd_t rings;

    pthread_join(product->thread, NULL);
    eventfd_read(product->bell, &rings);
    product->running = false;
    product->ended = false;
    *seconds = product->seconds;

    /* Even if it did end in time: the tracker fetches nothing that it has cancelled. */
    if (product->cancel)
        return FAIL(AGDMM_CANCELLED, "cancelled");
    return product->status == AGDMM_OK ? AGDMM_OK : FAIL(product->status, "%s", product->error);
}

uint64_t product_progress(const struct product *product)
{
    return product->progress;
}
