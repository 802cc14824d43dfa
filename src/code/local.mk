libcore_la_SOURCES += src/code/code.c src/code/code.h
libcore_la_SOURCES += src/code/decoder.c src/code/decoder.h
libcore_la_SOURCES += src/code/refusal.c src/code/refusal.h
libcore_la_SOURCES += src/code/schemes.c src/code/schemes.h
libcore_la_SOURCES += src/code/span.c src/code/span.h

libcore_la_SOURCES += src/code/constructions/baseline.c
libcore_la_SOURCES += src/code/constructions/bch.c src/code/constructions/bch.h
libcore_la_SOURCES += src/code/constructions/constructions.h
libcore_la_SOURCES += src/code/constructions/functions.c
libcore_la_SOURCES += src/code/constructions/linear.c src/code/constructions/linear.h
libcore_la_SOURCES += src/code/constructions/matdot.c
libcore_la_SOURCES += src/code/constructions/mixture.c
libcore_la_SOURCES += src/code/constructions/polydot.c
libcore_la_SOURCES += src/code/constructions/polynomial.c
libcore_la_SOURCES += src/code/constructions/product.c
libcore_la_SOURCES += src/code/constructions/tight.c
