#include "kernel/portable/blas.h"

#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/cpu.h"
#include "base/host_limits.h"
#include "base/sizes.h"
#include "base/text.h"

#ifndef OPENBLAS_LIBDIR
#define OPENBLAS_LIBDIR "/usr/lib"
#endif
#define LIBRARY_NAME "libopenblas.so.0"

/* What OpenBLAS maps for each thread that calls it, and keeps. It touches a few MiB of that. */
#define BUFFER_BYTES ((size_t)144 << 20)

/* From the CBLAS standard. Systems disagree on where cblas.h lies, and on whose it is. */
enum {
    ROW_MAJOR = 101,
    NO_TRANSPOSE = 111
};

typedef void cblas_sgemm(int layout, int transpose_a, int transpose_b, int rows, int cols,
                         int depth, float alpha, const float *a, int a_stride, const float *b,
                         int b_stride, float beta, float *c, int c_stride);
typedef void cblas_dgemm(int layout, int transpose_a, int transpose_b, int rows, int cols,
                         int depth, double alpha, const double *a, int a_stride, const double *b,
                         int b_stride, double beta, double *c, int c_stride);

/* Written once, under `loading`. */
static struct {
    cblas_sgemm *sgemm;
    cblas_dgemm *dgemm;
    void (*set_openmp_threads)(int count); /* NULL unless it is built on OpenMP */
    bool thread_safe;
    bool worth_calling;
} blas;

static bool left_to_host;
static uint32_t threads_with_room;
static pthread_mutex_t loading = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t only_caller = PTHREAD_MUTEX_INITIALIZER; /* unless it is thread-safe */

void blas_leave_to_host(void)
{
    left_to_host = true;
}

static void *open_library(void)
{
    const char *chosen = getenv("AGDMM_OPENBLAS");

    if (chosen && *chosen)
        return dlopen(chosen, RTLD_LAZY);

    void *library = dlopen(LIBRARY_NAME, RTLD_LAZY);
    return library ? library : dlopen(OPENBLAS_LIBDIR "/" LIBRARY_NAME, RTLD_LAZY);
}

/*
 * While it loads, OpenBLAS starts a thread for each further processor that the caller may run on.
 * So the caller has only one meanwhile. Restoring the others also undoes OMP_PROC_BIND, with which
 * OpenMP ties the loading thread, and so all that it starts, to one processor.
 */
static void *open_without_threads(void)
{
    cpu_set_t usual[HOST_MOST_PROCESSORS / CPU_SETSIZE];
    cpu_set_t single[COUNT_OF(usual)] = {0};
    const int current = sched_getcpu();

    if (current < 0 || sched_getaffinity(0, sizeof usual, usual) != 0)
        return open_library();

    CPU_SET_S((size_t)current, sizeof single, single);
    sched_setaffinity(0, sizeof single, single);
    void *library = open_library();
    sched_setaffinity(0, sizeof usual, usual);
    return library;
}

/* The answer of openblas_get_parallel is 0 for a build without threads. Another BLAS has none. */
static bool is_thread_safe(void *library)
{
    int (*get_parallel)(void) = (int (*)(void))dlsym(library, "openblas_get_parallel");

    return get_parallel && get_parallel() != 0;
}

static bool has_fallen_back(void *library)
{
    static const char *const fallbacks[] = {"Katmai", "Prescott", "Barcelona"};
    const char *(*get_core)(void) = (const char *(*)(void))dlsym(library, "openblas_get_corename");

    for (size_t i = 0; i < COUNT_OF(fallbacks) && get_core; i++) {
        if (strcasecmp(get_core(), fallbacks[i]) == 0)
            return cpu_family_runs(CPU_AVX2);
    }
    return false;
}

static agdmm_status load(void)
{
    void *library = open_without_threads();

    if (library && (blas.sgemm = (cblas_sgemm *)dlsym(library, "cblas_sgemm")))
        blas.dgemm = (cblas_dgemm *)dlsym(library, "cblas_dgemm");
    if (!blas.dgemm)
        return FAIL(AGDMM_FAILED,
                    "products over this field need OpenBLAS, which did not load (%s); install it "
                    "(on Debian or Ubuntu: apt-get install libopenblas0), or set AGDMM_OPENBLAS "
                    "to the path of " LIBRARY_NAME,
                    dlerror());

    blas.set_openmp_threads = (void (*)(int))dlsym(library, "omp_set_num_threads");
    blas.thread_safe = is_thread_safe(library);
    blas.worth_calling = !has_fallen_back(library);
    return AGDMM_OK;
}

/* Refused its buffer, OpenBLAS would try again for ever. */
static agdmm_status check_room(uint32_t threads)
{
    const size_t bytes = (threads - threads_with_room) * BUFFER_BYTES;
    void *room = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

    if (room == MAP_FAILED)
        return FAIL(AGDMM_NO_MEMORY,
                    "out of memory: OpenBLAS needs %s of address space; use fewer threads, or "
                    "raise the limit (ulimit -v)",
                    text_bytes(bytes).text);
    munmap(room, bytes);
    threads_with_room = threads;
    return AGDMM_OK;
}

agdmm_status blas_load(uint32_t threads)
{
    if (left_to_host)
        return AGDMM_OK;

    pthread_mutex_lock(&loading);
    agdmm_status status = blas.dgemm ? AGDMM_OK : load();
    if (status == AGDMM_OK && threads > threads_with_room)
        status = check_room(threads);
    pthread_mutex_unlock(&loading);
    return status;
}

static void multiply(const struct gemm *product)
{
    const int rows = (int)product->rows;
    const int cols = (int)product->cols;
    const int depth = (int)product->depth;

    /* OpenMP keeps this number for each thread, and starts it at OMP_NUM_THREADS. */
    if (blas.set_openmp_threads)
        blas.set_openmp_threads(1);

    if (product->entry_bytes == sizeof(float))
        blas.sgemm(ROW_MAJOR, NO_TRANSPOSE, NO_TRANSPOSE, rows, cols, depth, 1, product->a,
                   (int)product->a_stride, product->b, (int)product->b_stride, product->add,
                   product->c, (int)product->c_stride);
    else
        blas.dgemm(ROW_MAJOR, NO_TRANSPOSE, NO_TRANSPOSE, rows, cols, depth, 1, product->a,
                   (int)product->a_stride, product->b, (int)product->b_stride, product->add,
                   product->c, (int)product->c_stride);
}

bool blas_try_multiply(const struct gemm *product)
{
    if (!blas.worth_calling)
        return false;
    if (blas.thread_safe) {
        multiply(product);
        return true;
    }

    if (pthread_mutex_trylock(&only_caller) != 0)
        return false;
    multiply(product);
    pthread_mutex_unlock(&only_caller);
    return true;
}
