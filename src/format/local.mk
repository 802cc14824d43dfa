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
libcore_la_SOURCES += src/format/writer.c src/format/writer.h

libcore_la_SOURCES += src/format/native/native.c

include src/format/binary.mk
include src/format/text.mk
