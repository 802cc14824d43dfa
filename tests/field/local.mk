check_PROGRAMS += tests/field/unit
tests_field_unit_CFLAGS = $(UNIT_CFLAGS)
tests_field_unit_LDADD = $(UNIT_LDADD)
tests_field_unit_SOURCES = tests/field/conway.c tests/field/field.c
