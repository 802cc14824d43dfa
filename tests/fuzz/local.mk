# See fuzz.h. `make fuzz FUZZ_TARGETS='npy sms' FUZZ_SECONDS=60` runs some targets; it needs clang.

FUZZ_SECONDS = 300
FUZZ_TARGETS =
FUZZ_ENGINE = tests/fuzz/libreplay.la
FUZZ_CFLAGS = $(AM_CFLAGS) -I$(srcdir)/tests
FUZZ_LDADD = $(FUZZ_ENGINE) libcore.la

check_LTLIBRARIES += tests/fuzz/libreplay.la
tests_fuzz_libreplay_la_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_libreplay_la_SOURCES = tests/fuzz/replay.c tests/fuzz/fuzz.h
EXTRA_DIST += tests/fuzz/run.sh tests/fuzz/seeds

fuzz:
	$(SHELL) $(srcdir)/tests/fuzz/run.sh $(srcdir) $(FUZZ_SECONDS) $(FUZZ_TARGETS)

check_PROGRAMS += tests/fuzz/encoding
tests_fuzz_encoding_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_encoding_LDADD = $(FUZZ_LDADD)

check_LTLIBRARIES += tests/fuzz/libmatrixfile.la
tests_fuzz_libmatrixfile_la_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_libmatrixfile_la_SOURCES = tests/fuzz/matrix_file.c tests/fuzz/matrix_file.h

check_PROGRAMS += tests/fuzz/native
tests_fuzz_native_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_native_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/share
tests_fuzz_share_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_share_LDADD = libapi.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/curve
tests_fuzz_curve_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_curve_LDADD = $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/expression
tests_fuzz_expression_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_expression_LDADD = $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/manifest
tests_fuzz_manifest_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_manifest_LDADD = $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/log
tests_fuzz_log_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_log_LDADD = $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/wire
tests_fuzz_wire_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_wire_LDADD = $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/session
tests_fuzz_session_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_session_LDADD = $(FUZZ_LDADD)

include tests/fuzz/binary.mk
include tests/fuzz/text.mk
