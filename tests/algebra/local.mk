check_PROGRAMS += tests/algebra/unit
tests_algebra_unit_CFLAGS = $(UNIT_CFLAGS)
tests_algebra_unit_LDADD = $(UNIT_LDADD)
tests_algebra_unit_SOURCES = tests/algebra/inverse.c tests/algebra/order.c

python_tests += tests/algebra/test_eval.py
