libcore_la_SOURCES += src/worker/product.c src/worker/product.h
libcore_la_SOURCES += src/worker/shift.c src/worker/shift.h
libcore_la_SOURCES += src/worker/worker.c src/worker/worker.h
libcore_la_SOURCES += src/worker/local.h
