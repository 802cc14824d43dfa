check_PROGRAMS += tests/job/unit
tests_job_unit_CFLAGS = $(UNIT_CFLAGS)
tests_job_unit_LDADD = $(UNIT_LDADD)
tests_job_unit_SOURCES = tests/job/support.c tests/job/support.h
tests_job_unit_SOURCES += tests/job/checkpoint.c tests/job/delay.c tests/job/journal.c
tests_job_unit_SOURCES += tests/job/manifest.c tests/job/spec.c

EXTRA_DIST += tests/job/version-1
