bin_PROGRAMS += agdmm-matrix
agdmm_matrix_LDADD = $(PROGRAM_LDADD)
agdmm_matrix_SOURCES = src/cli/matrix_main.c src/cli/matrix_commands.h
agdmm_matrix_SOURCES += src/cli/matrix_files.c src/cli/matrix_product.c
dist_man_MANS += man/agdmm-matrix.1 man/agdmm-formats.5

EXTRA_PROGRAMS += tests/bench/formats
tests_bench_formats_SOURCES = tests/bench/formats.c
tests_bench_formats_LDADD = libcore.la

bench-formats: tests/bench/formats$(EXEEXT)
	@grep -m 1 'model name' /proc/cpuinfo || uname -m
	@tests/bench/formats
