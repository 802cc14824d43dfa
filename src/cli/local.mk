noinst_LTLIBRARIES += libcli.la
libcli_la_SOURCES = src/cli/command.c src/cli/command.h
libcli_la_SOURCES += src/cli/print.c src/cli/print.h

PROGRAM_LDADD = libcli.la libcore.la

bin_PROGRAMS += agdmm-job
agdmm_job_LDADD = $(PROGRAM_LDADD)
agdmm_job_SOURCES = src/cli/job_main.c src/cli/job_commands.h
