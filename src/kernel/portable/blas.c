#include "kernel/portable/blas.h"

#include <cblas.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/cpu.h"
#include "base/memory.h"
#include "base/text.h"

#ifndef OPENBLAS_LIBDIR
#define OPENBLAS_LIBDIR "/usr/lib"
#endif
#define LIBRARY_NAME "libopenblas.so.0"

/* What OpenBLAS maps for each thread that calls it, and keeps. It touches a few MiB of that. */
#define BUFFER_BYTES ((size_t)144 << 20)

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static __typeof__(cblas_sgemm) *sgemm;
static __typeof__(cblas_dgemm) *dgemm;
static uint32_t threads_with_room;
static char **loading_environment; /* never freed: another thread may still be reading it */

/* OpenBLAS falls back to SSE3 on a CPU that is newer than itself, at a fifth of the speed. */
static char *core_type_setting(void)
{
#ifdef __x86_64__
    static char skylake[] = "OPENBLAS_CORETYPE=SkylakeX";
    static char haswell[] = "OPENBLAS_CORETYPE=Haswell";

    if (!getenv("OPENBLAS_CORETYPE") && cpu_family_runs(CPU_AVX2))
        return __builtin_cpu_supports("avx512vl") ? skylake : haswell;
#endif
    return NULL;
}

static agdmm_status make_loading_environment(void)
{
    static char one_thread[] = "OPENBLAS_NUM_THREADS=1";
    char *core_type = core_type_setting();
    size_t count = 0;

    while (environ && environ[count])
        count++;
    loading_environment = memory_array(count + 3, sizeof *loading_environment);
    if (!loading_environment)
        return AGDMM_NO_MEMORY;

    /* Of two settings of one variable, getenv finds the first. */
    loading_environment[0] = one_thread;
    for (size_t i = 0; i < count; i++)
        loading_environment[i + 1] = environ[i];
    loading_environment[count + 1] = core_type;
    return AGDMM_OK;
}

/*
 * OpenBLAS takes its settings from the environment while it loads, and in no other way. setenv
 * could free what another thread is reading, so a whole copy stands in for the moment.
 */
static void *open_library(void)
{
    const char *chosen = getenv("AGDMM_OPENBLAS");
    char **usual_environment = environ;
    void *library;

    environ = loading_environment;
    if (chosen && *chosen) {
        library = dlopen(chosen, RTLD_LAZY);
    } else {
        library = dlopen(LIBRARY_NAME, RTLD_LAZY);
        if (!library)
            library = dlopen(OPENBLAS_LIBDIR "/" LIBRARY_NAME, RTLD_LAZY);
    }
    environ = usual_environment;
    return library;
}

static agdmm_status load(void)
{
    if (!loading_environment)
        TRY(make_loading_environment());

    void *library = open_library();
    if (library && (sgemm = (__typeof__(sgemm))dlsym(library, "cblas_sgemm")))
        dgemm = (__typeof__(dgemm))dlsym(library, "cblas_dgemm");
    if (!dgemm)
        return FAIL(AGDMM_FAILED,
                    "products over this field need OpenBLAS, which did not load (%s); install it "
                    "(on Debian or Ubuntu: apt-get install libopenblas0), or set AGDMM_OPENBLAS "
                    "to the path of " LIBRARY_NAME,
                    dlerror());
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
    pthread_mutex_lock(&lock);
    agdmm_status status = dgemm ? AGDMM_OK : load();
    if (status == AGDMM_OK && threads > threads_with_room)
        status = check_room(threads);
    pthread_mutex_unlock(&lock);
    return status;
}

void blas_multiply_floats(const struct blas_product *product)
{
    sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (blasint)product->rows, (blasint)product->cols,
          (blasint)product->depth, 1, product->a, (blasint)product->a_stride, product->b,
          (blasint)product->b_stride, (float)product->keep, product->c, (blasint)product->c_stride);
}

void blas_multiply_doubles(const struct blas_product *product)
{
    dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (blasint)product->rows, (blasint)product->cols,
          (blasint)product->depth, 1, product->a, (blasint)product->a_stride, product->b,
          (blasint)product->b_stride, product->keep, product->c, (blasint)product->c_stride);
}
