libcore_la_SOURCES += src/format/binary_formats.def
libcore_la_SOURCES += src/format/detect.c
libcore_la_SOURCES += src/format/file.c src/format/file.h
libcore_la_SOURCES += src/format/foreign.c
libcore_la_SOURCES += src/format/format.c src/format/format.h
libcore_la_SOURCES += src/format/input.c src/format/input.h
libcore_la_SOURCES += src/format/notes.c src/format/notes.h
libcore_la_SOURCES += src/format/reader.c src/format/reader.h
libcore_la_SOURCES += src/format/sink.c src/format/sink.h
libcore_la_SOURCES += src/format/text_formats.def
libcore_la_SOURCES += src/format/spooler.c src/format/spooler.h
libcore_la_SOURCES += src/format/writer.c src/format/writer.h

libcore_la_SOURCES += src/format/native/header.c src/format/native/header.h
libcore_la_SOURCES += src/format/native/native.c
libcore_la_SOURCES += src/format/native/tiles.c src/format/native/tiles.h
libcore_la_SOURCES += src/format/native/version_1.c src/format/native/version_1.h

include src/format/binary.mk
include src/format/text.mk
libcore_la_SOURCES += src/format/body.h
