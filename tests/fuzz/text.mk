# One source serves every text format, which it finds from the name of its program.

check_PROGRAMS += tests/fuzz/alist
tests_fuzz_alist_SOURCES = tests/fuzz/text.c
tests_fuzz_alist_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_alist_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/dense
tests_fuzz_dense_SOURCES = tests/fuzz/text.c
tests_fuzz_dense_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_dense_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/digits
tests_fuzz_digits_SOURCES = tests/fuzz/text.c
tests_fuzz_digits_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_digits_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/gap_display
tests_fuzz_gap_display_SOURCES = tests/fuzz/text.c
tests_fuzz_gap_display_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_gap_display_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/matrix_market
tests_fuzz_matrix_market_SOURCES = tests/fuzz/text.c
tests_fuzz_matrix_market_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_matrix_market_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/meataxe_text
tests_fuzz_meataxe_text_SOURCES = tests/fuzz/text.c
tests_fuzz_meataxe_text_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_meataxe_text_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/octave
tests_fuzz_octave_SOURCES = tests/fuzz/text.c
tests_fuzz_octave_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_octave_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/octave_display
tests_fuzz_octave_display_SOURCES = tests/fuzz/text.c
tests_fuzz_octave_display_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_octave_display_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/qc
tests_fuzz_qc_SOURCES = tests/fuzz/text.c
tests_fuzz_qc_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_qc_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/short_alist
tests_fuzz_short_alist_SOURCES = tests/fuzz/text.c
tests_fuzz_short_alist_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_short_alist_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/sms
tests_fuzz_sms_SOURCES = tests/fuzz/text.c
tests_fuzz_sms_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_sms_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/table
tests_fuzz_table_SOURCES = tests/fuzz/text.c
tests_fuzz_table_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_table_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)
