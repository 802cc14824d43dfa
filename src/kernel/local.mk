libcore_la_SOURCES += src/kernel/costs.c src/kernel/costs.h src/kernel/costs.def
libcore_la_SOURCES += src/kernel/families.h
libcore_la_SOURCES += src/kernel/gemm.h
libcore_la_SOURCES += src/kernel/kernel.c src/kernel/kernel.h
libcore_la_SOURCES += src/kernel/rows.c src/kernel/rows.h
libcore_la_SOURCES += src/kernel/stored.h
libcore_la_SOURCES += src/kernel/portable/blas.c src/kernel/portable/blas.h
libcore_la_SOURCES += src/kernel/portable/kernels.c
libcore_la_SOURCES += src/kernel/portable/openblas.c
libcore_la_SOURCES += src/kernel/portable/reference.c
libcore_la_SOURCES += src/kernel/templates/direct_bits.inc
libcore_la_SOURCES += src/kernel/templates/gemm.inc src/kernel/templates/gemm_tile.inc
libcore_la_SOURCES += src/kernel/templates/instructions.h
libcore_la_SOURCES += src/kernel/templates/nibbles.inc
libcore_la_SOURCES += src/kernel/templates/quads.inc
libcore_la_SOURCES += src/kernel/templates/rows.inc
libcore_la_SOURCES += src/kernel/templates/rows_vector.h
libcore_la_SOURCES += src/kernel/templates/sums.inc
libcore_la_SOURCES += src/kernel/templates/tables.inc
libcore_la_SOURCES += src/kernel/templates/two_bits.inc
libcore_la_SOURCES += src/kernel/templates/vector.h
libcore_la_SOURCES += src/kernel/templates/words.inc

AM_CPPFLAGS += $(KERNEL_CPPFLAGS) -DOPENBLAS_LIBDIR='"$(OPENBLAS_LIBDIR)"'

# One library for each instruction set, and only it gets that set's flags.
if HAVE_AVX2
noinst_LTLIBRARIES += src/kernel/libavx2.la
libcore_la_LIBADD += src/kernel/libavx2.la
src_kernel_libavx2_la_CFLAGS = $(AM_CFLAGS) $(AVX2_CFLAGS)
src_kernel_libavx2_la_SOURCES = src/kernel/avx2/doubles.c src/kernel/avx2/kernels.c src/kernel/avx2/lanes.h
src_kernel_libavx2_la_SOURCES += src/kernel/avx2/direct_dots.c src/kernel/avx2/direct_rows.c
endif

if HAVE_AVX2_GFNI
noinst_LTLIBRARIES += src/kernel/libavx2gfni.la
libcore_la_LIBADD += src/kernel/libavx2gfni.la
src_kernel_libavx2gfni_la_CFLAGS = $(AM_CFLAGS) $(AVX2_GFNI_CFLAGS)
src_kernel_libavx2gfni_la_SOURCES = src/kernel/avx2/gfni.c
endif

if HAVE_AVX512
noinst_LTLIBRARIES += src/kernel/libvnni.la src/kernel/libgfni.la
libcore_la_LIBADD += src/kernel/libvnni.la src/kernel/libgfni.la
src_kernel_libvnni_la_CFLAGS = $(AM_CFLAGS) $(AVX512_VNNI_CFLAGS)
src_kernel_libvnni_la_SOURCES = src/kernel/avx512/vnni.c
src_kernel_libgfni_la_CFLAGS = $(AM_CFLAGS) $(AVX512_GFNI_CFLAGS)
src_kernel_libgfni_la_SOURCES = src/kernel/avx512/gfni.c src/kernel/avx512/ifma.c
src_kernel_libgfni_la_SOURCES += src/kernel/avx512/vbmi.c
endif

# The row operations leave their plain loops to the vectoriser, which -O2 alone holds back.
ROWS_CFLAGS = $(AM_CFLAGS) -ftree-vectorize

noinst_LTLIBRARIES += librows_portable.la
libcore_la_LIBADD += librows_portable.la
librows_portable_la_CFLAGS = $(ROWS_CFLAGS)
librows_portable_la_SOURCES = src/kernel/portable/rows.c

if HAVE_AVX2
noinst_LTLIBRARIES += librows_avx2.la
libcore_la_LIBADD += librows_avx2.la
librows_avx2_la_CFLAGS = $(ROWS_CFLAGS) $(AVX2_CFLAGS)
librows_avx2_la_SOURCES = src/kernel/avx2/rows.c
endif

if HAVE_AVX512
noinst_LTLIBRARIES += librows_avx512.la
libcore_la_LIBADD += librows_avx512.la
librows_avx512_la_CFLAGS = $(ROWS_CFLAGS) $(AVX512_VNNI_CFLAGS)
librows_avx512_la_SOURCES = src/kernel/avx512/rows.c
endif

# -std=c11 alone forbids fusing a multiplication with an addition.
GEMM_CFLAGS = $(AM_CFLAGS) -ffp-contract=fast

noinst_LTLIBRARIES += libgemm_portable.la
libcore_la_LIBADD += libgemm_portable.la
libgemm_portable_la_CFLAGS = $(GEMM_CFLAGS)
libgemm_portable_la_SOURCES = src/kernel/portable/gemm.c

if HAVE_AVX2
noinst_LTLIBRARIES += libgemm_avx2.la
libcore_la_LIBADD += libgemm_avx2.la
libgemm_avx2_la_CFLAGS = $(GEMM_CFLAGS) $(AVX2_CFLAGS)
libgemm_avx2_la_SOURCES = src/kernel/avx2/gemm.c
endif

if HAVE_AVX512
noinst_LTLIBRARIES += libgemm_avx512.la
libcore_la_LIBADD += libgemm_avx512.la
libgemm_avx512_la_CFLAGS = $(GEMM_CFLAGS) $(AVX512_VNNI_CFLAGS)
libgemm_avx512_la_SOURCES = src/kernel/avx512/gemm.c
endif
