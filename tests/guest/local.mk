# agdmm beside OpenBLAS, and libagdmm inside other people's programs.

# Without libapi, like the programs, so that it may load OpenBLAS.
check_PROGRAMS += tests/guest/blas
tests_guest_blas_CFLAGS = $(UNIT_CFLAGS)
tests_guest_blas_LDADD = $(UNIT_LDADD)
tests_guest_blas_SOURCES = tests/guest/blas.c

check_LTLIBRARIES += tests/guest/unlocked_blas.la
tests_guest_unlocked_blas_la_CFLAGS = -std=c11
tests_guest_unlocked_blas_la_LDFLAGS = -module -avoid-version -rpath /nowhere
tests_guest_unlocked_blas_la_SOURCES = tests/guest/unlocked_blas.c

check_PROGRAMS += tests/guest/host
tests_guest_host_CFLAGS = $(UNIT_CFLAGS)
tests_guest_host_LDADD = libapi.la $(UNIT_LDADD)
tests_guest_host_SOURCES = tests/api/support.c tests/guest/host.c

python_tests += tests/guest/test_addresses.py
python_tests += tests/guest/test_numpy_host.py
EXTRA_DIST += tests/guest/numpy_host.py
python_tests += tests/guest/test_broken_blas.py
