# One non-recursive build. Each folder lists its own files in its local.mk.

ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/include -I$(srcdir)/src \
	$(ZMQ_CFLAGS) $(JANSSON_CFLAGS) $(OPENBLAS_CFLAGS) $(ZLIB_CFLAGS) $(XXHASH_CFLAGS)
BASE_CFLAGS = -std=c11 -pthread -fvisibility=hidden -Wall -Wextra
AM_CFLAGS = $(BASE_CFLAGS) -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes \
	-Wformat=2 -Wvla $(WERROR_CFLAGS)
AM_LDFLAGS = -Wl,--as-needed
# Autoconf's own definitions would put a screenful of flags on every command line.
DEFS = -DAGDMM_RELEASE='"$(PACKAGE_VERSION)"' -DAGDMM_BINDIR='"$(bindir)"'

# libcore is all of the implementation. The programs and the tests link it directly;
# libagdmm adds the public interface and exports nothing else.
noinst_LTLIBRARIES = libcore.la
libcore_la_SOURCES =
libcore_la_LIBADD = $(ZMQ_LIBS) $(JANSSON_LIBS) $(ZLIB_LIBS) $(XXHASH_LIBS)

bin_PROGRAMS =
EXTRA_PROGRAMS =
dist_man_MANS =
pkgconfig_DATA = agdmm.pc
EXTRA_DIST = autogen.sh quickstart.sh
CLEANFILES = $(EXTRA_PROGRAMS)

clean-local:
	rm -rf gap python

include src/base/local.mk
include src/field/local.mk
include src/kernel/local.mk
include src/matrix/local.mk
include src/format/local.mk
include src/store/local.mk
include src/semigroup/local.mk
include src/curve/local.mk
include src/code/local.mk
include src/codec/local.mk
include src/algebra/local.mk
include src/plan/local.mk
include src/job/local.mk
include src/scheduler/local.mk
include src/simulate/local.mk
include src/transport/local.mk
include src/worker/local.mk
include src/tracker/local.mk
include src/api/local.mk
include src/cli/local.mk
include bindings/gap/local.mk
include bindings/python/local.mk
include man/local.mk
include docs/local.mk
include jobs/local.mk
include tests/bench/local.mk

TEST_EXTENSIONS = .py
if TESTS_ENABLED
include tests/local.mk
endif
