libcore_la_SOURCES += src/format/binary_formats.def
libcore_la_SOURCES += src/format/body.h
libcore_la_SOURCES += src/format/detect/detect.c
libcore_la_SOURCES += src/format/detect/foreign.c
libcore_la_SOURCES += src/format/file.c src/format/file.h
libcore_la_SOURCES += src/format/format.c src/format/format.h
libcore_la_SOURCES += src/format/input/input.c src/format/input/input.h
libcore_la_SOURCES += src/format/native/header.c src/format/native/header.h
libcore_la_SOURCES += src/format/native/native.c
libcore_la_SOURCES += src/format/native/tiles.c src/format/native/tiles.h
libcore_la_SOURCES += src/format/native/version_1.c src/format/native/version_1.h
libcore_la_SOURCES += src/format/notes.c src/format/notes.h
libcore_la_SOURCES += src/format/reader.c src/format/reader.h
libcore_la_SOURCES += src/format/sink/sink.c src/format/sink/sink.h
libcore_la_SOURCES += src/format/sink/spooler.c src/format/sink/spooler.h
libcore_la_SOURCES += src/format/text_formats.def
libcore_la_SOURCES += src/format/writer.c src/format/writer.h

include src/format/binary.mk
include src/format/text.mk
