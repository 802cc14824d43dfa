libcore_la_SOURCES += src/simulate/comparison.c src/simulate/comparison.h
libcore_la_SOURCES += src/simulate/event_queue.c src/simulate/event_queue.h
libcore_la_SOURCES += src/simulate/simulation.c src/simulate/simulation.h
