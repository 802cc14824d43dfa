libcore_la_SOURCES += src/tracker/launcher.c src/tracker/launcher.h
agdmm_job_SOURCES += src/cli/job_keygen.c

bin_PROGRAMS += agdmm-worker
agdmm_worker_LDADD = $(PROGRAM_LDADD)
agdmm_worker_SOURCES = src/cli/worker_main.c

dist_man_MANS += man/agdmm-worker.1 man/agdmm-protocol.7
EXTRA_DIST += jobs/slurm.sbatch jobs/mpirun.sh jobs/ssh.sh jobs/agdmm-worker.service

EXTRA_DIST += docs/cluster.md

EXTRA_DIST += tests/bench/remote.py
bench-remote: agdmm-job$(EXEEXT) agdmm-worker$(EXEEXT)
	@python3 $(srcdir)/tests/bench/remote.py .

if TESTS_ENABLED
python_tests += tests/programs/test_remote.py tests/programs/test_cluster.py
python_tests += tests/programs/test_host_limits.py
EXTRA_DIST += tests/support/cluster.py

check_PROGRAMS += tests/fuzz/wire
tests_fuzz_wire_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_wire_LDADD = $(FUZZ_LDADD)
endif
