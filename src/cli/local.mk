noinst_LTLIBRARIES += libcli.la
libcli_la_SOURCES = src/cli/command.c src/cli/command.h
libcli_la_SOURCES += src/cli/print.c src/cli/print.h

PROGRAM_LDADD = libcli.la libcore.la

bin_PROGRAMS += agdmm-job
agdmm_job_LDADD = $(PROGRAM_LDADD)
agdmm_job_SOURCES = src/cli/job_main.c src/cli/job_commands.h
agdmm_job_SOURCES += src/cli/job_detach.c src/cli/job_detach.h
agdmm_job_SOURCES += src/cli/job_keygen.c
agdmm_job_SOURCES += src/cli/job_list.c src/cli/job_report.c src/cli/job_status.c
agdmm_job_SOURCES += src/cli/job_options.c src/cli/job_options.h
agdmm_job_SOURCES += src/cli/job_plan.c
agdmm_job_SOURCES += src/cli/job_simulate.c
agdmm_job_SOURCES += src/cli/job_submit.c
agdmm_job_SOURCES += src/cli/job_watch.c src/cli/job_watch.h

# Bash looks for a file with the name of the command, so one script is installed under each.
completiondir = $(datadir)/bash-completion/completions
completion_DATA = completion/agdmm-code completion/agdmm-job completion/agdmm-matrix \
	completion/agdmm-worker
$(completion_DATA): $(srcdir)/completion/agdmm.bash
	$(AM_V_GEN)$(MKDIR_P) completion && cat $(srcdir)/completion/agdmm.bash >$@
CLEANFILES += $(completion_DATA)

bin_PROGRAMS += agdmm-matrix
agdmm_matrix_LDADD = $(PROGRAM_LDADD)
agdmm_matrix_SOURCES = src/cli/matrix_main.c src/cli/matrix_commands.h
agdmm_matrix_SOURCES += src/cli/matrix_files.c src/cli/matrix_product.c

bin_PROGRAMS += agdmm-code
agdmm_code_LDADD = $(PROGRAM_LDADD)
agdmm_code_SOURCES = src/cli/code_main.c src/cli/code_commands.h src/cli/code_output.c
agdmm_code_SOURCES += src/cli/code_curves.c src/cli/code_design.c src/cli/code_semigroup.c

bin_PROGRAMS += agdmm-worker
agdmm_worker_LDADD = $(PROGRAM_LDADD)
agdmm_worker_SOURCES = src/cli/worker_main.c

EXTRA_DIST += completion/agdmm.bash
