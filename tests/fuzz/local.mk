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

.PHONY: fuzz
fuzz:
	$(SHELL) $(srcdir)/tests/fuzz/run.sh $(srcdir) $(FUZZ_SECONDS) $(FUZZ_TARGETS)

check_PROGRAMS += tests/fuzz/encoding
tests_fuzz_encoding_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_encoding_LDADD = $(FUZZ_LDADD)
