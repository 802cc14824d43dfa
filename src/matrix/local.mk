libcore_la_SOURCES += src/matrix/combine.c src/matrix/combine.h
libcore_la_SOURCES += src/matrix/compact.c src/matrix/compact.h
libcore_la_SOURCES += src/matrix/echelon.c src/matrix/echelon.h
libcore_la_SOURCES += src/matrix/matrix.c src/matrix/matrix.h
libcore_la_SOURCES += src/matrix/mirror.c src/matrix/mirror.h
libcore_la_SOURCES += src/matrix/pack.c
libcore_la_SOURCES += src/matrix/randomize.c
libcore_la_SOURCES += src/matrix/shape.h
libcore_la_SOURCES += src/matrix/transpose.c

libcore_la_SOURCES += src/matrix/multiply/batch.c src/matrix/multiply/batch.h
libcore_la_SOURCES += src/matrix/multiply/blocking.c src/matrix/multiply/blocking.h
libcore_la_SOURCES += src/matrix/multiply/formula.c src/matrix/multiply/formula.h
libcore_la_SOURCES += src/matrix/multiply/multiply.c src/matrix/multiply/multiply.h
libcore_la_SOURCES += src/matrix/multiply/pool.c src/matrix/multiply/pool.h
libcore_la_SOURCES += src/matrix/multiply/schedule.c src/matrix/multiply/schedule.h
libcore_la_SOURCES += src/matrix/multiply/strassen.c src/matrix/multiply/strassen.h
libcore_la_SOURCES += src/matrix/multiply/tasks.c src/matrix/multiply/tasks.h
