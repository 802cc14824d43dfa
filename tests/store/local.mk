check_PROGRAMS += tests/store/unit
tests_store_unit_CFLAGS = $(UNIT_CFLAGS)
tests_store_unit_LDADD = $(UNIT_LDADD)
tests_store_unit_SOURCES = tests/format/files.c
tests_store_unit_SOURCES += tests/store/atomic_file.c
tests_store_unit_SOURCES += tests/job/support.c
tests_store_unit_SOURCES += tests/store/anywhere.c tests/store/anywhere.h
tests_store_unit_SOURCES += tests/store/spool.c
tests_store_unit_SOURCES += tests/store/store.c

python_tests += tests/store/test_out_of_core.py
