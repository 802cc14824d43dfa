libcore_la_SOURCES += src/job/checkpoint.c src/job/checkpoint.h
libcore_la_SOURCES += src/job/control.c src/job/control.h
libcore_la_SOURCES += src/job/directory.c src/job/directory.h
libcore_la_SOURCES += src/job/drill.c src/job/drill.h
libcore_la_SOURCES += src/job/event.c src/job/event.h
libcore_la_SOURCES += src/job/exact_text.c src/job/exact_text.h
libcore_la_SOURCES += src/job/files.c src/job/files.h
libcore_la_SOURCES += src/job/journal.c src/job/journal.h
libcore_la_SOURCES += src/job/html.c src/job/html.h
libcore_la_SOURCES += src/job/json.c src/job/json.h
libcore_la_SOURCES += src/job/log.c src/job/log.h
libcore_la_SOURCES += src/job/report.c src/job/report.h
libcore_la_SOURCES += src/job/timeline.c src/job/timeline.h
libcore_la_SOURCES += src/job/loose_json.c src/job/loose_json.h
libcore_la_SOURCES += src/job/manifest.c src/job/manifest.h
libcore_la_SOURCES += src/job/settings.c src/job/settings.def src/job/settings.h
libcore_la_SOURCES += src/job/spec.c src/job/spec.h
libcore_la_SOURCES += src/job/summary.c src/job/summary.h
libcore_la_SOURCES += src/job/summary_json.c src/job/summary_text.c

agdmm_job_SOURCES += src/cli/job_options.c src/cli/job_options.h
agdmm_job_SOURCES += src/cli/job_list.c src/cli/job_report.c src/cli/job_status.c

dist_man_MANS += man/agdmm-job.1 man/agdmm-manifest.5
EXTRA_DIST += docs/timeline.png

if TESTS_ENABLED
check_PROGRAMS += tests/job/job-unit
tests_job_job_unit_CFLAGS = $(UNIT_CFLAGS)
tests_job_job_unit_LDADD = $(UNIT_LDADD)
tests_job_job_unit_SOURCES = tests/job/support.c tests/job/support.h
tests_job_job_unit_SOURCES += tests/job/checkpoint.c tests/job/journal.c
tests_job_job_unit_SOURCES += tests/job/manifest.c tests/job/spec.c

check_PROGRAMS += tests/fuzz/manifest
tests_fuzz_manifest_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_manifest_LDADD = $(FUZZ_LDADD)

check_PROGRAMS += tests/fuzz/log
tests_fuzz_log_CFLAGS = $(FUZZ_CFLAGS)
tests_fuzz_log_LDADD = $(FUZZ_LDADD)


EXTRA_DIST += tests/job/version-1
python_tests += tests/programs/test_job_control.py
python_tests += tests/programs/test_manifests.py
python_tests += tests/programs/test_report.py
endif
