check_PROGRAMS += tests/job/unit
tests_job_unit_CFLAGS = $(UNIT_CFLAGS)
tests_job_unit_LDADD = $(UNIT_LDADD)
tests_job_unit_SOURCES = tests/job/support.c tests/job/support.h
tests_job_unit_SOURCES += tests/job/spec/delay.c
tests_job_unit_SOURCES += tests/job/spec/manifest.c
tests_job_unit_SOURCES += tests/job/spec/spec.c
tests_job_unit_SOURCES += tests/job/state/checkpoint.c
tests_job_unit_SOURCES += tests/job/state/journal.c

EXTRA_DIST += tests/job/version-1
