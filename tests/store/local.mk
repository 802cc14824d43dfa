check_PROGRAMS += tests/store/unit
tests_store_unit_CFLAGS = $(UNIT_CFLAGS)
tests_store_unit_LDADD = $(UNIT_LDADD)
tests_store_unit_SOURCES = tests/format/files.c
tests_store_unit_SOURCES += tests/store/atomic_file.c
