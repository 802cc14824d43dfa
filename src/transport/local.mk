libcore_la_SOURCES += src/transport/channel.c src/transport/channel.h
libcore_la_SOURCES += src/transport/endpoint.c src/transport/endpoint.h
libcore_la_SOURCES += src/transport/headroom.c src/transport/headroom.h
libcore_la_SOURCES += src/transport/key.c src/transport/key.h
libcore_la_SOURCES += src/transport/link.c src/transport/link.h
libcore_la_SOURCES += src/transport/listener.c src/transport/listener.h
libcore_la_SOURCES += src/transport/wire.c src/transport/wire.h
libcore_la_SOURCES += src/transport/wire_list.c src/transport/wire_list.h

libcore_la_SOURCES += src/transport/bulk/arena.c src/transport/bulk/arena.h
libcore_la_SOURCES += src/transport/bulk/chunk.c src/transport/bulk/chunk.h
libcore_la_SOURCES += src/transport/bulk/flow.c src/transport/bulk/flow.h
libcore_la_SOURCES += src/transport/bulk/tuning.c src/transport/bulk/tuning.h

libcore_la_SOURCES += src/transport/hub/directory.c
libcore_la_SOURCES += src/transport/hub/download.c
libcore_la_SOURCES += src/transport/hub/hub.c src/transport/hub/hub.h
libcore_la_SOURCES += src/transport/hub/inbox.c
libcore_la_SOURCES += src/transport/hub/roster.c
libcore_la_SOURCES += src/transport/hub/state.h
libcore_la_SOURCES += src/transport/hub/upload.c

libcore_la_SOURCES += src/transport/peers/address.c src/transport/peers/address.h
libcore_la_SOURCES += src/transport/peers/fetcher.c src/transport/peers/fetcher.h
