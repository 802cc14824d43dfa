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

dist_man_MANS += man/agdmm.3
recipesdir = $(docdir)
dist_recipes_DATA = docs/recipes.md

examplesdir = $(docdir)/examples
dist_examples_DATA = examples/files.c examples/job.c examples/multiply.c examples/shares.c

# Bash looks for a file with the name of the command, so one script is installed under each.
completiondir = $(datadir)/bash-completion/completions
completion_DATA = completion/agdmm-code completion/agdmm-job completion/agdmm-matrix \
	completion/agdmm-worker
$(completion_DATA): $(srcdir)/completion/agdmm.bash
	$(AM_V_GEN)$(MKDIR_P) completion && cat $(srcdir)/completion/agdmm.bash >$@
CLEANFILES += $(completion_DATA)
EXTRA_DIST += completion/agdmm.bash tests/install/check.sh tests/install/sysroot.sh

if TESTS_ENABLED
tests_support_libsupport_la_SOURCES += tests/support/naive.c tests/support/naive.h

check_PROGRAMS += tests/matrix/unit
tests_matrix_unit_CFLAGS = $(UNIT_CFLAGS)
tests_matrix_unit_LDADD = $(UNIT_LDADD)
tests_matrix_unit_SOURCES = tests/matrix/families.h tests/matrix/combine.c tests/matrix/echelon.c \
	tests/matrix/matrix.c tests/matrix/verify.c

check_PROGRAMS += tests/api/unit
tests_api_unit_CFLAGS = $(UNIT_CFLAGS)
tests_api_unit_LDADD = libapi.la $(UNIT_LDADD)
tests_api_unit_SOURCES = tests/api/support.c tests/api/support.h tests/api/coder.c \
	tests/api/jobs.c tests/api/matrices.c tests/api/threads.c

check_PROGRAMS += tests/fuzz/share
tests_fuzz_share_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_share_LDADD = libapi.la $(FUZZ_LDADD)

python_tests += tests/programs/test_completion.py tests/programs/test_library.py
python_tests += tests/programs/test_manual.py tests/programs/test_recipes.py
EXTRA_DIST += tests/api/symbols.txt tests/support/usage.py
endif
