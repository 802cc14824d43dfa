bin_PROGRAMS += agdmm-code
agdmm_code_LDADD = $(PROGRAM_LDADD)
agdmm_code_SOURCES = src/cli/code_main.c src/cli/code_commands.h src/cli/code_output.c
agdmm_code_SOURCES += src/cli/code_curves.c src/cli/code_design.c src/cli/code_semigroup.c

dist_man_MANS += man/agdmm-code.1 man/agdmm-codes.7
EXTRA_DIST += docs/codes.md docs/tower.svg docs/generate_codes.py

update-codes-doc: agdmm-code$(EXEEXT)
	$(PYTHON) $(srcdir)/docs/generate_codes.py agdmm-code$(EXEEXT)

if TESTS_ENABLED
python_tests += tests/programs/test_design.py

check_PROGRAMS += tests/fuzz/curve
tests_fuzz_curve_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_curve_LDADD = $(FUZZ_LDADD)
endif
