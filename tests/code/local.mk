check_PROGRAMS += tests/code/unit
tests_code_unit_CFLAGS = $(UNIT_CFLAGS)
tests_code_unit_LDADD = $(UNIT_LDADD)
tests_code_unit_SOURCES = tests/code/trial.c tests/code/trial.h tests/code/constructions.c \
	tests/code/decoder.c tests/code/product.c tests/code/requests.c
