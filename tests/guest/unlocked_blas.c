/*
 * A stand-in for OpenBLAS without threads and locks. The real one is wrong now and then when two
 * threads are inside it. This one lingers, so that they meet, and is then wrong every time.
 * With BLAS_IS_BROKEN in the environment it is wrong on one thread too.
 */
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

static atomic_int callers;

int openblas_get_parallel(void)
{
    return 0;
}

/* The test's field needs only doubles. */
void cblas_sgemm(void)
{
    abort();
}

void cblas_dgemm(int layout, int transpose_a, int transpose_b, int rows, int cols, int depth,
                 double alpha, const double *a, int a_stride, const double *b, int b_stride,
                 double beta, double *c, int c_stride)
{
    const double damage = callers++ > 0 || getenv("BLAS_IS_BROKEN");

    (void)layout, (void)transpose_a, (void)transpose_b;
    usleep(5000);
    for (long row = 0; row < rows; row++) {
        for (long col = 0; col < cols; col++) {
            double sum = damage;
            for (long i = 0; i < depth; i++)
                sum += a[row * a_stride + i] * b[i * b_stride + col];
            c[row * c_stride + col] = alpha * sum + (beta == 0 ? 0 : c[row * c_stride + col]);
        }
    }
    callers--;
}
