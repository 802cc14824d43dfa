check_PROGRAMS += tests/curve/unit
tests_curve_unit_CFLAGS = $(UNIT_CFLAGS)
tests_curve_unit_LDADD = $(UNIT_LDADD)
tests_curve_unit_SOURCES = tests/curve/checks.c tests/curve/checks.h
tests_curve_unit_SOURCES += tests/curve/families.c tests/curve/equations.c tests/curve/tower.c
tests_curve_unit_SOURCES += tests/curve/release.c
