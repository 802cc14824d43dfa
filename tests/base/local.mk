check_PROGRAMS += tests/base/unit
tests_base_unit_CFLAGS = $(UNIT_CFLAGS)
tests_base_unit_LDADD = $(UNIT_LDADD)
tests_base_unit_SOURCES = tests/base/base.c tests/base/clock.c tests/base/host_limits.c
tests_base_unit_SOURCES += tests/base/spawn.c tests/format/files.c
