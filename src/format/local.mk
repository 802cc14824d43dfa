libcore_la_SOURCES += src/format/atomic_file.c src/format/atomic_file.h
libcore_la_SOURCES += src/format/encoding.c src/format/encoding.h
libcore_la_SOURCES += src/format/operands.h src/format/output.h
