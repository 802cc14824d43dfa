libcore_la_SOURCES += src/job/checkpoint.c src/job/checkpoint.h
libcore_la_SOURCES += src/job/control.c src/job/control.h
libcore_la_SOURCES += src/job/directory.c src/job/directory.h
libcore_la_SOURCES += src/job/drill.c src/job/drill.h
libcore_la_SOURCES += src/job/event.c src/job/event.h
libcore_la_SOURCES += src/job/exact_text.c src/job/exact_text.h
libcore_la_SOURCES += src/job/files.c src/job/files.h
libcore_la_SOURCES += src/job/html.c src/job/html.h
libcore_la_SOURCES += src/job/json.c src/job/json.h
libcore_la_SOURCES += src/job/log.c src/job/log.h
libcore_la_SOURCES += src/job/report.c src/job/report.h
libcore_la_SOURCES += src/job/timeline.c src/job/timeline.h
libcore_la_SOURCES += src/job/loose_json.c src/job/loose_json.h
libcore_la_SOURCES += src/job/summary.c src/job/summary.h
libcore_la_SOURCES += src/job/summary_json.c src/job/summary_text.c


if TESTS_ENABLED
endif
