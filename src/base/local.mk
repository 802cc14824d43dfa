libcore_la_SOURCES += src/base/clock.c src/base/clock.h
libcore_la_SOURCES += src/base/error.c src/base/error.h
libcore_la_SOURCES += src/base/memory.c src/base/memory.h
libcore_la_SOURCES += src/base/parallel.c src/base/parallel.h
libcore_la_SOURCES += src/base/random.c src/base/random.h
libcore_la_SOURCES += src/base/text.c src/base/text.h
libcore_la_SOURCES += src/base/sizes.h
