check_PROGRAMS += tests/fuzz/alist
tests_fuzz_alist_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_alist_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/matrix_market
tests_fuzz_matrix_market_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_matrix_market_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/meataxe_text
tests_fuzz_meataxe_text_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_meataxe_text_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/sms
tests_fuzz_sms_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_sms_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/table
tests_fuzz_table_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_table_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)
