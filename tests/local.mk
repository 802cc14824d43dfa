# Every test speaks TAP, so that `make check` counts single cases.
# tests/ mirrors src/ with one Criterion program a folder; tests/programs drives the
# built programs from pytest, with NumPy and SciPy as independent witnesses.

check_PROGRAMS =
check_LTLIBRARIES = tests/support/libsupport.la
python_tests =
TESTS = $(check_PROGRAMS) $(python_tests)
EXTRA_DIST += $(python_tests)

UNIT_CFLAGS = $(BASE_CFLAGS) -I$(srcdir)/tests $(CRITERION_CFLAGS)
UNIT_LDADD = tests/support/libsupport.la libcore.la $(CRITERION_LIBS)

AM_TESTS_ENVIRONMENT = \
	export AGDMM_BUILD_DIR='$(abs_builddir)' AGDMM_SOURCE_DIR='$(abs_srcdir)' \
	PYTHON='$(PYTHON)' CC='$(CC)' CXX='$(CXX)' CFLAGS='$(CFLAGS)' LDFLAGS='$(LDFLAGS)';
LOG_DRIVER = env AM_TAP_AWK='$(AWK)' $(SHELL) $(srcdir)/build-aux/tap-driver.sh
LOG_COMPILER = $(SHELL) $(srcdir)/tests/support/run-criterion.sh
PY_LOG_DRIVER = $(LOG_DRIVER)
PY_LOG_COMPILER = $(SHELL) $(srcdir)/tests/support/run-pytest.sh

include tests/support/local.mk
include tests/base/local.mk
include tests/field/local.mk
include tests/kernel/local.mk
include tests/matrix/local.mk
include tests/format/local.mk
include tests/semigroup/local.mk
include tests/curve/local.mk
include tests/code/local.mk
include tests/job/local.mk
include tests/transport/local.mk
include tests/worker/local.mk
include tests/tracker/local.mk
include tests/programs/local.mk
include tests/fuzz/local.mk
