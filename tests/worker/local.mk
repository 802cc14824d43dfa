check_PROGRAMS += tests/worker/unit
tests_worker_unit_CFLAGS = $(UNIT_CFLAGS)
tests_worker_unit_LDADD = $(UNIT_LDADD)
tests_worker_unit_SOURCES = tests/worker/worker.c tests/transport/stage.c
tests_worker_unit_SOURCES += tests/worker/holdings.c
