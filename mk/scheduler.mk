libcore_la_SOURCES += src/job/delay.c src/job/delay.h \
	src/tracker/ledger.c src/tracker/ledger.h \
	src/tracker/scheduler.c src/tracker/scheduler.h src/tracker/scheduler_state.h \
	src/tracker/scheduler_dispatch.c src/tracker/scheduler_watch.c \
	src/tracker/scheduler_survey.c src/tracker/scheduler_survey.h \
	src/tracker/agenda.c src/tracker/agenda.h \
	src/tracker/comparison.c src/tracker/comparison.h \
	src/tracker/simulation.c src/tracker/simulation.h
agdmm_job_SOURCES += src/cli/job_simulate.c

EXTRA_DIST += tests/bench/stragglers.py docs/stragglers.md docs/stragglers.svg
CLEANFILES += stragglers.svg

bench-stragglers: $(bin_PROGRAMS)
	@$(PYTHON) $(srcdir)/tests/bench/stragglers.py ./agdmm-job$(EXEEXT) stragglers.svg \
		$(BENCH_FLAGS)

if TESTS_ENABLED
python_tests += tests/programs/test_simulate.py
check_PROGRAMS += tests/tracker/scheduler-unit
tests_tracker_scheduler_unit_CFLAGS = $(UNIT_CFLAGS)
tests_tracker_scheduler_unit_LDADD = $(UNIT_LDADD)
tests_tracker_scheduler_unit_SOURCES = tests/job/delay.c \
	tests/tracker/policy.c tests/tracker/schedules.c \
	tests/tracker/referee.c tests/tracker/referee.h tests/tracker/world.c tests/tracker/world.h
endif
