tests_support_libsupport_la_CFLAGS = $(UNIT_CFLAGS)
tests_support_libsupport_la_SOURCES = tests/support/check.c tests/support/check.h

EXTRA_DIST += tests/support/run-criterion.sh tests/support/run-pytest.sh
EXTRA_DIST += tests/conftest.py tests/support/oracle.py tests/support/programs.py

tests_support_libsupport_la_SOURCES += tests/support/naive.c tests/support/naive.h

check_LTLIBRARIES += tests/support/pause_at.la
tests_support_pause_at_la_CFLAGS = -std=c11 $(JANSSON_CFLAGS)
tests_support_pause_at_la_LDFLAGS = -module -avoid-version -rpath /nowhere
tests_support_pause_at_la_SOURCES = tests/support/pause_at.c

EXTRA_DIST += tests/support/cluster.py
EXTRA_DIST += tests/support/jobs.py
EXTRA_DIST += tests/support/operands.py
EXTRA_DIST += tests/support/terminal.py
EXTRA_DIST += tests/support/usage.py
EXTRA_DIST += tests/support/lan.py
EXTRA_DIST += tests/support/package.py tests/support/recipes.py
