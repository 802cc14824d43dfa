check_PROGRAMS += tests/tracker/unit
tests_tracker_unit_CFLAGS = $(UNIT_CFLAGS)
tests_tracker_unit_LDADD = $(UNIT_LDADD)
tests_tracker_unit_SOURCES = \
	tests/tracker/policy.c tests/tracker/schedules.c \
	tests/tracker/referee.c tests/tracker/referee.h tests/tracker/world.c tests/tracker/world.h
