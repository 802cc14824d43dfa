libcore_la_SOURCES += src/tracker/map.c src/tracker/map.h src/tracker/map_state.h
libcore_la_SOURCES += src/tracker/map_actions.c src/tracker/map_events.c
libcore_la_SOURCES += src/tracker/preparation.c src/tracker/preparation.h
libcore_la_SOURCES += src/tracker/processes.c src/tracker/processes.h
libcore_la_SOURCES += src/tracker/reduce.c src/tracker/reduce.h
libcore_la_SOURCES += src/tracker/remote.c src/tracker/remote.h
libcore_la_SOURCES += src/tracker/results.c src/tracker/results.h
libcore_la_SOURCES += src/tracker/run.c src/tracker/run.h
libcore_la_SOURCES += src/tracker/tracker.c src/tracker/tracker.h
agdmm_job_SOURCES += src/cli/job_detach.c src/cli/job_detach.h
agdmm_job_SOURCES += src/cli/job_submit.c
agdmm_job_SOURCES += src/cli/job_watch.c src/cli/job_watch.h
EXTRA_DIST += docs/architecture.md docs/reliability.md
demodir = $(docdir)/jobs
dist_demo_DATA = jobs/demo.json

EXTRA_DIST += tests/bench/jobs.py
bench-jobs: all
	@python3 $(srcdir)/tests/bench/jobs.py $(BENCH_FLAGS)

if TESTS_ENABLED
check_LTLIBRARIES += tests/support/pause_at.la
tests_support_pause_at_la_CFLAGS = -std=c11
tests_support_pause_at_la_LDFLAGS = -module -avoid-version -rpath /nowhere
tests_support_pause_at_la_SOURCES = tests/support/pause_at.c
EXTRA_DIST += tests/support/jobs.py
python_tests += tests/programs/test_faults.py
python_tests += tests/programs/test_limits.py
python_tests += tests/programs/test_readme.py
python_tests += tests/programs/test_resume.py
python_tests += tests/programs/test_submit.py

EXTRA_DIST += tests/soak.py
SOAK_JOBS = 1000
SOAK_SEED = 0
soak: all
	AGDMM_BUILD_DIR='$(abs_builddir)' $(PYTHON) -B $(srcdir)/tests/soak.py $(SOAK_JOBS) $(SOAK_SEED)
endif
