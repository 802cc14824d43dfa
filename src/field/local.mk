libcore_la_SOURCES += src/field/arithmetic.c
libcore_la_SOURCES += src/field/axpy_avx2.c src/field/axpy_avx2.h
libcore_la_SOURCES += src/field/conway.c src/field/conway.h
libcore_la_SOURCES += src/field/field.c src/field/field.h
libcore_la_SOURCES += src/field/polynomial.c src/field/polynomial.h
