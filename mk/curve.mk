bin_PROGRAMS += agdmm-code
agdmm_code_LDADD = $(PROGRAM_LDADD)
agdmm_code_SOURCES = src/cli/code_main.c src/cli/code_commands.h src/cli/code_output.c
agdmm_code_SOURCES += src/cli/code_curves.c src/cli/code_design.c src/cli/code_semigroup.c

if TESTS_ENABLED
endif
