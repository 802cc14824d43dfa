libcore_la_SOURCES += src/plan/buffers.c src/plan/buffers.h
libcore_la_SOURCES += src/plan/candidate.c src/plan/candidate.h
libcore_la_SOURCES += src/plan/cost.c src/plan/cost.h
libcore_la_SOURCES += src/plan/footprint.c src/plan/footprint.h
libcore_la_SOURCES += src/plan/planner.c src/plan/planner.h
libcore_la_SOURCES += src/plan/rounds.c src/plan/rounds.h
libcore_la_SOURCES += src/plan/workload.c src/plan/workload.h
libcore_la_SOURCES += src/plan/exchange.c src/plan/exchange.h
