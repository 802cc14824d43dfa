libcore_la_SOURCES += src/scheduler/dispatch.c
libcore_la_SOURCES += src/scheduler/monitor.c
libcore_la_SOURCES += src/scheduler/scheduler.c src/scheduler/scheduler.h
libcore_la_SOURCES += src/scheduler/share_table.c src/scheduler/share_table.h
libcore_la_SOURCES += src/scheduler/state.h
libcore_la_SOURCES += src/scheduler/survey.c src/scheduler/survey.h
