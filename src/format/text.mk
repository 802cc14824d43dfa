libcore_la_SOURCES += src/format/text/encoding.c src/format/text/encoding.h
libcore_la_SOURCES += src/format/text/number.c src/format/text/number.h
libcore_la_SOURCES += src/format/text/scan.c src/format/text/scan.h
libcore_la_SOURCES += src/format/text/span.c src/format/text/span.h

libcore_la_SOURCES += src/format/matrix_market/header.c src/format/matrix_market/header.h
libcore_la_SOURCES += src/format/matrix_market/matrix_market.c

libcore_la_SOURCES += src/format/meataxe/binary.c
libcore_la_SOURCES += src/format/meataxe/header.c src/format/meataxe/header.h
libcore_la_SOURCES += src/format/meataxe/text.c

libcore_la_SOURCES += src/format/sparse/alist.c
libcore_la_SOURCES += src/format/sparse/sms.c

libcore_la_SOURCES += src/format/table/layout.c src/format/table/layout.h
libcore_la_SOURCES += src/format/table/table.c
