/* Products of floats and of doubles on AVX-512. */
#define VECTOR_BYTES 64
#define GEMM gemm_avx512
#include "kernel/templates/gemm.inc"
