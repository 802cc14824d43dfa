check_PROGRAMS += tests/api/unit
tests_api_unit_CFLAGS = $(UNIT_CFLAGS)
tests_api_unit_LDADD = libapi.la $(UNIT_LDADD)
tests_api_unit_SOURCES = tests/api/support.c tests/api/support.h tests/api/algebra.c tests/api/coder.c \
	tests/api/jobs.c tests/api/matrices.c tests/api/threads.c

EXTRA_DIST += tests/api/symbols.txt
