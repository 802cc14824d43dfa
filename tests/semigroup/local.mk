check_PROGRAMS += tests/semigroup/unit
tests_semigroup_unit_CFLAGS = $(UNIT_CFLAGS)
tests_semigroup_unit_LDADD = $(UNIT_LDADD)
tests_semigroup_unit_SOURCES = tests/semigroup/census.c tests/semigroup/census.h
tests_semigroup_unit_SOURCES += tests/semigroup/semigroup.c
tests_semigroup_unit_SOURCES += tests/semigroup/polynomial.c tests/semigroup/matdot.c
