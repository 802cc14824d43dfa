libcore_la_SOURCES += src/codec/decode.c src/codec/decode.h
libcore_la_SOURCES += src/codec/encoder.c src/codec/encoder.h
libcore_la_SOURCES += src/codec/grid.c src/codec/grid.h
libcore_la_SOURCES += src/codec/verify.c src/codec/verify.h
libcore_la_SOURCES += src/codec/layout.c src/codec/layout.h
libcore_la_SOURCES += src/codec/stripes.c src/codec/stripes.h
libcore_la_SOURCES += src/codec/windows.c src/codec/windows.h
