tests_support_libsupport_la_CFLAGS = $(UNIT_CFLAGS)
tests_support_libsupport_la_SOURCES = tests/support/check.c tests/support/check.h

EXTRA_DIST += tests/support/run-criterion.sh tests/support/run-pytest.sh
EXTRA_DIST += tests/conftest.py tests/support/oracle.py tests/support/programs.py
