/* Products of floats and of doubles on AVX2. */
#define VECTOR_BYTES 32
#define GEMM gemm_avx2
#include "kernel/templates/gemm.inc"
