check_PROGRAMS += tests/fuzz/meataxe_binary
tests_fuzz_meataxe_binary_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_meataxe_binary_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/npy
tests_fuzz_npy_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_npy_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/npz
tests_fuzz_npz_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_npz_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/matlab
tests_fuzz_matlab_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_matlab_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/meataxe64
tests_fuzz_meataxe64_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_meataxe64_LDADD = tests/fuzz/libmatrixfile.la $(FUZZ_LDADD)
