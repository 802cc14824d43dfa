libcore_la_SOURCES += src/algebra/arithmetic.c src/algebra/arithmetic.h
libcore_la_SOURCES += src/algebra/inverse.c src/algebra/inverse.h
libcore_la_SOURCES += src/algebra/order.c src/algebra/order.h

libcore_la_SOURCES += src/algebra/expression/evaluate.c src/algebra/expression/evaluate.h
libcore_la_SOURCES += src/algebra/expression/parse.c src/algebra/expression/parse.h
libcore_la_SOURCES += src/algebra/expression/steps.c src/algebra/expression/steps.h
