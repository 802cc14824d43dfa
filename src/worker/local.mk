libcore_la_SOURCES += src/worker/local.h
libcore_la_SOURCES += src/worker/orders.c
libcore_la_SOURCES += src/worker/product.c src/worker/product.h
libcore_la_SOURCES += src/worker/session.c src/worker/session.h
libcore_la_SOURCES += src/worker/state.h
libcore_la_SOURCES += src/worker/tasks.c
libcore_la_SOURCES += src/worker/worker.c src/worker/worker.h

libcore_la_SOURCES += src/worker/peer/gather.c
libcore_la_SOURCES += src/worker/peer/holdings.c src/worker/peer/holdings.h
libcore_la_SOURCES += src/worker/peer/peer.c src/worker/peer/peer.h
libcore_la_SOURCES += src/worker/peer/state.h
