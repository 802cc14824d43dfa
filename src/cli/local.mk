noinst_LTLIBRARIES += libcli.la
libcli_la_SOURCES = src/cli/command.c src/cli/command.h
libcli_la_SOURCES += src/cli/mistakes.c src/cli/mistakes.h
libcli_la_SOURCES += src/cli/print.c src/cli/print.h
libcli_la_SOURCES += src/cli/progress.c src/cli/progress.h

PROGRAM_LDADD = libcli.la libcore.la

bin_PROGRAMS += agdmm-job
agdmm_job_LDADD = $(PROGRAM_LDADD)
agdmm_job_SOURCES = src/cli/job/main.c src/cli/job/commands.h
agdmm_job_SOURCES += src/cli/job/detach.c src/cli/job/detach.h
agdmm_job_SOURCES += src/cli/job/keygen.c
agdmm_job_SOURCES += src/cli/job/list.c src/cli/job/report.c src/cli/job/status.c
agdmm_job_SOURCES += src/cli/job/options.c src/cli/job/options.h
agdmm_job_SOURCES += src/cli/job/plan.c
agdmm_job_SOURCES += src/cli/job/simulate.c
agdmm_job_SOURCES += src/cli/job/submit.c
agdmm_job_SOURCES += src/cli/job/watch.c src/cli/job/watch.h

# Bash looks for a file with the name of the command, so one script is installed under each.
completiondir = $(datadir)/bash-completion/completions
completion_DATA = completion/agdmm-code completion/agdmm-job completion/agdmm-matrix \
	completion/agdmm-worker
$(completion_DATA): $(srcdir)/completion/agdmm.bash
	$(AM_V_GEN)$(MKDIR_P) completion && cat $(srcdir)/completion/agdmm.bash >$@
CLEANFILES += $(completion_DATA)

bin_PROGRAMS += agdmm-matrix
agdmm_matrix_LDADD = $(PROGRAM_LDADD)
agdmm_matrix_SOURCES = src/cli/matrix/main.c src/cli/matrix/commands.c src/cli/matrix/commands.h
agdmm_matrix_SOURCES += src/cli/matrix/algebra.c
agdmm_matrix_SOURCES += src/cli/matrix/files.c src/cli/matrix/kernels.c src/cli/matrix/product.c

bin_PROGRAMS += agdmm-code
agdmm_code_LDADD = $(PROGRAM_LDADD)
agdmm_code_SOURCES = src/cli/code/main.c src/cli/code/commands.h src/cli/code/output.c
agdmm_code_SOURCES += src/cli/code/curves.c src/cli/code/design.c src/cli/code/semigroup.c

bin_PROGRAMS += agdmm-worker
agdmm_worker_LDADD = $(PROGRAM_LDADD)
agdmm_worker_SOURCES = src/cli/worker/main.c

EXTRA_DIST += completion/agdmm.bash
