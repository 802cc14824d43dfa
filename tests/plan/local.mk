check_PROGRAMS += tests/plan/unit
tests_plan_unit_CFLAGS = $(UNIT_CFLAGS)
tests_plan_unit_LDADD = $(UNIT_LDADD)
tests_plan_unit_SOURCES = tests/code/trial.c
tests_plan_unit_SOURCES += tests/plan/planner.c

python_tests += tests/plan/test_memory.py
