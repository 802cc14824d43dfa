libcore_la_SOURCES += src/job/delay.c src/job/delay.h \
	src/tracker/ledger.c src/tracker/ledger.h \
	src/tracker/scheduler.c src/tracker/scheduler.h src/tracker/scheduler_state.h \
	src/tracker/scheduler_dispatch.c src/tracker/scheduler_watch.c

if TESTS_ENABLED
check_PROGRAMS += tests/tracker/scheduler-unit
tests_tracker_scheduler_unit_CFLAGS = $(UNIT_CFLAGS)
tests_tracker_scheduler_unit_LDADD = $(UNIT_LDADD)
tests_tracker_scheduler_unit_SOURCES = tests/job/delay.c \
	tests/tracker/policy.c tests/tracker/schedules.c \
	tests/tracker/referee.c tests/tracker/referee.h tests/tracker/world.c tests/tracker/world.h
endif
