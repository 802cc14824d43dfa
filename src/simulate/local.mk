libcore_la_SOURCES += src/simulate/comparison.c src/simulate/comparison.h
libcore_la_SOURCES += src/simulate/event_queue.c src/simulate/event_queue.h
libcore_la_SOURCES += src/simulate/simulation.c src/simulate/simulation.h
libcore_la_SOURCES += src/simulate/forecast.c src/simulate/forecast.h
libcore_la_SOURCES += src/simulate/peers.c src/simulate/state.h
libcore_la_SOURCES += src/simulate/rivals.c src/simulate/rivals.h
