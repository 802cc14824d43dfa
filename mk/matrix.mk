# The row operations leave their plain loops to the vectoriser, which -O2 alone holds back.
ROWS_CFLAGS = $(AM_CFLAGS) -ftree-vectorize

libcore_la_SOURCES += src/kernel/rows.c src/kernel/rows.h
libcore_la_SOURCES += src/kernel/rows_body.h src/kernel/rows_vector.h

noinst_LTLIBRARIES += librows_portable.la
libcore_la_LIBADD += librows_portable.la
librows_portable_la_CFLAGS = $(ROWS_CFLAGS)
librows_portable_la_SOURCES = src/kernel/rows_portable.c

if HAVE_AVX2
noinst_LTLIBRARIES += librows_avx2.la
libcore_la_LIBADD += librows_avx2.la
librows_avx2_la_CFLAGS = $(ROWS_CFLAGS) $(AVX2_CFLAGS)
librows_avx2_la_SOURCES = src/kernel/rows_avx2.c
endif

if HAVE_AVX512
noinst_LTLIBRARIES += librows_avx512.la
libcore_la_LIBADD += librows_avx512.la
librows_avx512_la_CFLAGS = $(ROWS_CFLAGS) $(AVX512_VNNI_CFLAGS)
librows_avx512_la_SOURCES = src/kernel/rows_avx512.c
endif

EXTRA_PROGRAMS += tests/bench/rows
tests_bench_rows_SOURCES = tests/bench/rows.c
tests_bench_rows_LDADD = libcore.la

bench-rows: tests/bench/rows$(EXEEXT)
	@grep -m 1 'model name' /proc/cpuinfo || uname -m
	@tests/bench/rows

if TESTS_ENABLED
tests_support_libsupport_la_SOURCES += tests/support/naive.c tests/support/naive.h

check_PROGRAMS += tests/matrix/unit
tests_matrix_unit_CFLAGS = $(UNIT_CFLAGS)
tests_matrix_unit_LDADD = $(UNIT_LDADD)
tests_matrix_unit_SOURCES = tests/matrix/families.h tests/matrix/combine.c tests/matrix/echelon.c \
	tests/matrix/matrix.c tests/matrix/verify.c
endif
