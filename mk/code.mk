agdmm_job_SOURCES += src/cli/job_plan.c
EXTRA_DIST += docs/planner.md

EXTRA_PROGRAMS += tests/bench/plan
tests_bench_plan_SOURCES = tests/bench/plan.c
tests_bench_plan_LDADD = libcore.la

bench-plan: tests/bench/plan$(EXEEXT)
	@grep -m 1 'model name' /proc/cpuinfo || uname -m
	@tests/bench/plan

if TESTS_ENABLED
python_tests += tests/programs/test_codes.py tests/programs/test_plan.py
endif
