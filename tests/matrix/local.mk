check_PROGRAMS += tests/matrix/unit
tests_matrix_unit_CFLAGS = $(UNIT_CFLAGS)
tests_matrix_unit_LDADD = $(UNIT_LDADD)
tests_matrix_unit_SOURCES = tests/matrix/families.h tests/matrix/combine.c tests/matrix/echelon.c
tests_matrix_unit_SOURCES += tests/matrix/formula.c tests/matrix/matrix.c tests/matrix/multiply.c
tests_matrix_unit_SOURCES += tests/matrix/pool.c tests/matrix/tasks.c tests/matrix/verify.c
