libcore_la_SOURCES += src/tracker/launcher.c src/tracker/launcher.h
agdmm_job_SOURCES += src/cli/job_keygen.c

bin_PROGRAMS += agdmm-worker
agdmm_worker_LDADD = $(PROGRAM_LDADD)
agdmm_worker_SOURCES = src/cli/worker_main.c

if TESTS_ENABLED
check_PROGRAMS += tests/fuzz/wire
tests_fuzz_wire_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_wire_LDADD = $(FUZZ_LDADD)
endif
