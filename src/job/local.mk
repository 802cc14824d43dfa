libcore_la_SOURCES += src/job/report/html.c src/job/report/html.h
libcore_la_SOURCES += src/job/report/report.c src/job/report/report.h
libcore_la_SOURCES += src/job/report/summary_json.c
libcore_la_SOURCES += src/job/report/summary_text.c
libcore_la_SOURCES += src/job/report/timeline.c src/job/report/timeline.h

libcore_la_SOURCES += src/job/spec/delay.c src/job/spec/delay.h
libcore_la_SOURCES += src/job/spec/exact_text.c src/job/spec/exact_text.h
libcore_la_SOURCES += src/job/spec/injection.c src/job/spec/injection.h
libcore_la_SOURCES += src/job/spec/loose_json.c src/job/spec/loose_json.h
libcore_la_SOURCES += src/job/spec/manifest.c src/job/spec/manifest.h
libcore_la_SOURCES += src/job/spec/rate.c src/job/spec/rate.h
libcore_la_SOURCES += src/job/spec/settings.c src/job/spec/settings.def src/job/spec/settings.h
libcore_la_SOURCES += src/job/spec/spec.c src/job/spec/spec.h

libcore_la_SOURCES += src/job/state/binding.c src/job/state/binding.h
libcore_la_SOURCES += src/job/state/checkpoint.c src/job/state/checkpoint.h
libcore_la_SOURCES += src/job/state/control.c src/job/state/control.h
libcore_la_SOURCES += src/job/state/directory.c src/job/state/directory.h
libcore_la_SOURCES += src/job/state/event.c src/job/state/event.h
libcore_la_SOURCES += src/job/state/journal.c src/job/state/journal.h
libcore_la_SOURCES += src/job/state/log.c src/job/state/log.h
libcore_la_SOURCES += src/job/state/lookup.c src/job/state/lookup.h
libcore_la_SOURCES += src/job/state/summary.c src/job/state/summary.h
libcore_la_SOURCES += src/job/state/summary_exchange.c src/job/state/summary_records.h
libcore_la_SOURCES += src/job/state/summary_query.c
