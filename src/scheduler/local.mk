libcore_la_SOURCES += src/scheduler/dispatch.c
libcore_la_SOURCES += src/scheduler/ledger.c src/scheduler/ledger.h
libcore_la_SOURCES += src/scheduler/scheduler.c src/scheduler/scheduler.h
libcore_la_SOURCES += src/scheduler/state.h
libcore_la_SOURCES += src/scheduler/survey.c src/scheduler/survey.h
libcore_la_SOURCES += src/scheduler/watch.c
