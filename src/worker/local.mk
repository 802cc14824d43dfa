libcore_la_SOURCES += src/worker/local.h
libcore_la_SOURCES += src/worker/product.c src/worker/product.h
libcore_la_SOURCES += src/worker/session.c src/worker/session.h
libcore_la_SOURCES += src/worker/worker.c src/worker/worker.h
