libcore_la_SOURCES += src/store/atomic_file.c src/store/atomic_file.h
libcore_la_SOURCES += src/store/budget.c src/store/budget.h
libcore_la_SOURCES += src/store/checksum.c src/store/checksum.h
libcore_la_SOURCES += src/store/operands.c src/store/operands.h
libcore_la_SOURCES += src/store/output.c src/store/output.h
libcore_la_SOURCES += src/store/rounds.c src/store/rounds.h
libcore_la_SOURCES += src/store/source.c src/store/source.h
libcore_la_SOURCES += src/store/store.c src/store/store.h

libcore_la_SOURCES += src/store/disk/file.c src/store/disk/file.h
libcore_la_SOURCES += src/store/disk/in_place.c src/store/disk/in_place.h
libcore_la_SOURCES += src/store/disk/product_file.c src/store/disk/product_file.h
libcore_la_SOURCES += src/store/disk/room.c src/store/disk/room.h
libcore_la_SOURCES += src/store/disk/spool.c src/store/disk/spool.h
libcore_la_SOURCES += src/store/disk/tile_file.c src/store/disk/tile_file.h
libcore_la_SOURCES += src/store/disk/piece_file.c src/store/disk/piece_file.h
libcore_la_SOURCES += src/store/disk/streamed_round.c src/store/disk/streamed_round.h
