/* Prints how many of each instruction that bounds a kernel one core completes in a second. */
#include <math.h>
#include <stdio.h>

#include "base/clock.h"
#include "base/host/cpu.h"

#ifdef HAVE_AVX512

enum {
    TRIALS = 20,
    ROUNDS = 100000,
    CHAINS = 14
};

/* `instruction` writes to register \n, so that CHAINS of them are independent. */
#define MEASURE(name, instruction)                                                                 \
    do {                                                                                           \
        double least = INFINITY;                                                                   \
        for (int trial = 0; trial < TRIALS; trial++) {                                             \
            const double start = clock_seconds();                                                  \
            for (int round = 0; round < ROUNDS; round++)                                           \
                __asm__ volatile(".irp n,0,1,2,3,4,5,6,7,8,9,10,11,12,13\n" instruction "\n.endr"  \
                                 :                                                                 \
                                 :                                                                 \
                                 : "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", \
                                   "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13");            \
            __asm__ volatile("vzeroupper");                                                        \
            least = fmin(least, clock_seconds() - start);                                          \
        }                                                                                          \
        printf("%s %.0f\n", name, ROUNDS *CHAINS / least);                                         \
    } while (0)

int main(void)
{
    if (cpu_family_runs(CPU_AVX2)) {
        MEASURE("vpxor", "vpxor %%ymm14, %%ymm\\n, %%ymm\\n");
        MEASURE("vpaddb", "vpaddb %%ymm14, %%ymm15, %%ymm\\n");
        MEASURE("vpmaddubsw", "vpmaddubsw %%ymm14, %%ymm15, %%ymm\\n");
        MEASURE("vpmaddwd", "vpmaddwd %%ymm14, %%ymm15, %%ymm\\n");
    }
    if (cpu_family_runs(CPU_AVX512_VNNI)) {
        MEASURE("vpternlogq", "vpternlogq $0x96, %%zmm14, %%zmm15, %%zmm\\n");
        MEASURE("vpaddb-512", "vpaddb %%zmm14, %%zmm15, %%zmm\\n");
        MEASURE("vpdpbusd", "vpdpbusd %%zmm14, %%zmm15, %%zmm\\n");
        MEASURE("vpdpwssd", "vpdpwssd %%zmm14, %%zmm15, %%zmm\\n");
    }
    if (cpu_family_runs(CPU_AVX512_GFNI)) {
        MEASURE("vpmadd52luq", "vpmadd52luq %%zmm14, %%zmm15, %%zmm\\n");
        MEASURE("vpermb", "vpermb %%zmm14, %%zmm15, %%zmm\\n");
        MEASURE("vgf2p8affineqb", "vgf2p8affineqb $0, %%zmm14, %%zmm15, %%zmm\\n");
    }
    return 0;
}

#else

int main(void)
{
    return 0;
}

#endif
