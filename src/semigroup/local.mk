libcore_la_SOURCES += src/semigroup/semigroup.c src/semigroup/semigroup.h
libcore_la_SOURCES += src/semigroup/degrees.c src/semigroup/degrees.h
libcore_la_SOURCES += src/semigroup/matdot.c src/semigroup/polynomial.c src/semigroup/search.c
libcore_la_SOURCES += src/semigroup/designs.c src/semigroup/designs.h
