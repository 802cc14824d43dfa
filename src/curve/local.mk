libcore_la_SOURCES += src/curve/curve.c src/curve/curve.h
libcore_la_SOURCES += src/curve/elliptic.c src/curve/elliptic.h
libcore_la_SOURCES += src/curve/expansion.c src/curve/expansion.h
libcore_la_SOURCES += src/curve/family.c src/curve/family.h
libcore_la_SOURCES += src/curve/fibres.c src/curve/fibres.h
libcore_la_SOURCES += src/curve/plane.c src/curve/plane.h src/curve/equation.c src/curve/singular.c
libcore_la_SOURCES += src/curve/tower.c src/curve/tower.h
libcore_la_SOURCES += src/curve/univariate.c src/curve/univariate.h
