libcore_la_SOURCES += src/matrix/combine.c src/matrix/combine.h
libcore_la_SOURCES += src/matrix/echelon.c src/matrix/echelon.h
libcore_la_SOURCES += src/matrix/matrix.c src/matrix/matrix.h
libcore_la_SOURCES += src/matrix/pack.c
libcore_la_SOURCES += src/matrix/randomize.c
libcore_la_SOURCES += src/matrix/transpose.c
libcore_la_SOURCES += src/matrix/verify.c src/matrix/verify.h
