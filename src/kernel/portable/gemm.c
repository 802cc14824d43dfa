/* Products of floats and of doubles on 16-byte vectors. */
#define VECTOR_BYTES 16
#define GEMM gemm_portable
#include "kernel/templates/gemm.inc"
