libcore_la_SOURCES += src/semigroup/semigroup.h src/semigroup/degrees.h
