libcore_la_SOURCES += src/curve/curve.h
