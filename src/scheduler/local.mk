libcore_la_SOURCES += src/scheduler/dispatch.c
libcore_la_SOURCES += src/scheduler/monitor.c
libcore_la_SOURCES += src/scheduler/scheduler.c src/scheduler/scheduler.h
libcore_la_SOURCES += src/scheduler/share_table.c src/scheduler/share_table.h
libcore_la_SOURCES += src/scheduler/state.h
libcore_la_SOURCES += src/scheduler/survey.c src/scheduler/survey.h

libcore_la_SOURCES += src/scheduler/exchange/decisions.c
libcore_la_SOURCES += src/scheduler/exchange/exchange.h
libcore_la_SOURCES += src/scheduler/exchange/faults.c
libcore_la_SOURCES += src/scheduler/exchange/item_pool.c src/scheduler/exchange/item_pool.h
libcore_la_SOURCES += src/scheduler/exchange/reports.c
