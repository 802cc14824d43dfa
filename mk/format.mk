bin_PROGRAMS += agdmm-matrix
agdmm_matrix_LDADD = $(PROGRAM_LDADD)
agdmm_matrix_SOURCES = src/cli/matrix_main.c src/cli/matrix_commands.h
agdmm_matrix_SOURCES += src/cli/matrix_files.c src/cli/matrix_product.c

if TESTS_ENABLED
endif
