# Every test speaks TAP, so that `make check` counts single cases.
# tests/ mirrors src/ with one Criterion program a folder; tests/programs drives the
# built programs from pytest, with NumPy and SciPy as independent witnesses.

check_PROGRAMS =
check_LTLIBRARIES = tests/support/libsupport.la
python_tests =
TESTS = $(python_tests) $(check_PROGRAMS)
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
include tests/matrix/local.mk
include tests/format/local.mk
include tests/store/local.mk
include tests/semigroup/local.mk
include tests/curve/local.mk
include tests/code/local.mk
include tests/codec/local.mk
include tests/algebra/local.mk
include tests/plan/local.mk
include tests/job/local.mk
include tests/scheduler/local.mk
include tests/transport/local.mk
include tests/worker/local.mk
include tests/api/local.mk
include tests/bindings/local.mk
include tests/guest/local.mk
include tests/programs/local.mk
include tests/fuzz/local.mk
include tests/lint/local.mk
include tests/release/local.mk

SOAK_JOBS = 1000
SOAK_SEED = 0
soak: all
	AGDMM_BUILD_DIR='$(abs_builddir)' $(PYTHON) -B $(srcdir)/tests/soak.py $(SOAK_JOBS) $(SOAK_SEED)

EXTRA_DIST += tests/emulation/check.sh tests/emulation/emulated_intrinsics.h
EXTRA_DIST += tests/install/check.sh
EXTRA_DIST += tests/install/libc.sh
EXTRA_DIST += tests/install/steps.sh
EXTRA_DIST += tests/install/sysroot.sh
EXTRA_DIST += tests/install/wheel.sh
EXTRA_DIST += tests/soak.py
