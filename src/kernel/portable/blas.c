#include "kernel/portable/blas.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/host/spawn.h"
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
} blas;

static bool left_to_host;
static uint32_t threads_with_room;
static pthread_mutex_t loading = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t only_caller = PTHREAD_MUTEX_INITIALIZER; /* unless it is thread-safe */

void blas_leave_to_host(void)
{
    left_to_host = true;
}

bool blas_is_left_to_host(void)
{
    return left_to_host;
}

static void *open_library(void)
{
    const char *chosen = getenv("AGDMM_OPENBLAS");

    if (chosen && *chosen)
        return dlopen(chosen, RTLD_LAZY);

    void *library = dlopen(LIBRARY_NAME, RTLD_LAZY);
    return library ? library : dlopen(OPENBLAS_LIBDIR "/" LIBRARY_NAME, RTLD_LAZY);
}

/* OpenBLAS falls back to SSE3 on a CPU that is newer than itself, at a fifth of the speed. */
static const char *core_type_setting(void)
{
#ifdef __x86_64__
    if (!getenv("OPENBLAS_CORETYPE") && __builtin_cpu_supports("avx2") &&
        __builtin_cpu_supports("fma"))
        return __builtin_cpu_supports("avx512vl") ? "OPENBLAS_CORETYPE=SkylakeX"
                                                  : "OPENBLAS_CORETYPE=Haswell";
#endif
    return NULL;
}

/*
 * OpenBLAS and OpenMP take their settings from the environment while they load. setenv could free
 * what another thread is reading, and would pass this CPU's core type on to a launcher's hosts. So
 * a whole copy stands in for the moment, and is never freed.
 */
static agdmm_status open_with_settings(void **library)
{
    static const char **environment;
    const char *const settings[] = {"OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1",
                                    "OMP_PROC_BIND=false", core_type_setting(), NULL};
    char **const usual = environ;

    if (!environment && !(environment = spawn_environment(settings)))
        return AGDMM_NO_MEMORY;
    environ = (char **)environment;
    *library = open_library();
    environ = usual;
    return AGDMM_OK;
}

/* The answer of openblas_get_parallel is 0 for a build without threads. Another BLAS has none. */
static bool is_thread_safe(void *library)
{
    int (*get_parallel)(void) = (int (*)(void))dlsym(library, "openblas_get_parallel");

    return get_parallel && get_parallel() != 0;
}

static agdmm_status load(void)
{
    void *library;

    TRY(open_with_settings(&library));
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

    /* LLVM's OpenMP reads the environment only later. It keeps this number for each thread. */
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
    if (left_to_host)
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
