libcore_la_SOURCES += src/format/choice.c src/format/choice.h
libcore_la_SOURCES += src/format/stream.c src/format/stream.h
libcore_la_SOURCES += src/format/numpy/npy.c
libcore_la_SOURCES += src/format/numpy/npy_header.c src/format/numpy/npy_header.h
