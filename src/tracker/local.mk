libcore_la_SOURCES += src/tracker/results.c src/tracker/results.h
libcore_la_SOURCES += src/tracker/round.c src/tracker/round.h
libcore_la_SOURCES += src/tracker/run.c src/tracker/run.h
libcore_la_SOURCES += src/tracker/saver.c src/tracker/saver.h
libcore_la_SOURCES += src/tracker/tiles.c src/tracker/tiles.h
libcore_la_SOURCES += src/tracker/tracker.c src/tracker/tracker.h

libcore_la_SOURCES += src/tracker/launch/launcher.c src/tracker/launch/launcher.h
libcore_la_SOURCES += src/tracker/launch/processes.c src/tracker/launch/processes.h
libcore_la_SOURCES += src/tracker/launch/remote.c src/tracker/launch/remote.h

libcore_la_SOURCES += src/tracker/map/actions.c
libcore_la_SOURCES += src/tracker/map/attendance.c
libcore_la_SOURCES += src/tracker/map/events.c
libcore_la_SOURCES += src/tracker/map/exchange.c src/tracker/map/exchange.h
libcore_la_SOURCES += src/tracker/map/map.c src/tracker/map/map.h
libcore_la_SOURCES += src/tracker/map/preparation.c src/tracker/map/preparation.h
libcore_la_SOURCES += src/tracker/map/sizing.c
libcore_la_SOURCES += src/tracker/map/state.h
