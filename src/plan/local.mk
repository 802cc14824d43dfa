libcore_la_SOURCES += src/plan/candidate.c src/plan/candidate.h
libcore_la_SOURCES += src/plan/cost.c src/plan/cost.h
libcore_la_SOURCES += src/plan/planner.c src/plan/planner.h
