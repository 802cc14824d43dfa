check_PROGRAMS += tests/scheduler/unit
tests_scheduler_unit_CFLAGS = $(UNIT_CFLAGS)
tests_scheduler_unit_LDADD = $(UNIT_LDADD)
tests_scheduler_unit_SOURCES = tests/scheduler/policy.c
tests_scheduler_unit_SOURCES += tests/scheduler/referee.c tests/scheduler/referee.h
tests_scheduler_unit_SOURCES += tests/scheduler/reports.c
tests_scheduler_unit_SOURCES += tests/scheduler/schedules.c
tests_scheduler_unit_SOURCES += tests/scheduler/world.c tests/scheduler/world.h
