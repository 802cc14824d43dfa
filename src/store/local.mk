libcore_la_SOURCES += src/store/atomic_file.c src/store/atomic_file.h
libcore_la_SOURCES += src/store/operands.c src/store/operands.h
libcore_la_SOURCES += src/store/output.c src/store/output.h
