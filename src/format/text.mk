libcore_la_SOURCES += src/format/text/claims.c src/format/text/claims.h
libcore_la_SOURCES += src/format/text/encoding.c src/format/text/encoding.h
libcore_la_SOURCES += src/format/text/number.c src/format/text/number.h
libcore_la_SOURCES += src/format/text/preview.c src/format/text/preview.h
libcore_la_SOURCES += src/format/text/scan.c src/format/text/scan.h
libcore_la_SOURCES += src/format/text/span.c src/format/text/span.h
libcore_la_SOURCES += src/format/text/title.c src/format/text/title.h

libcore_la_SOURCES += src/format/detect/lookalike.c src/format/detect/lookalike.h

libcore_la_SOURCES += src/format/dense/dense.c
libcore_la_SOURCES += src/format/dense/digits.c
libcore_la_SOURCES += src/format/dense/gap.c
libcore_la_SOURCES += src/format/dense/row.c src/format/dense/row.h

libcore_la_SOURCES += src/format/matrix_market/header.c src/format/matrix_market/header.h
libcore_la_SOURCES += src/format/matrix_market/matrix_market.c

libcore_la_SOURCES += src/format/meataxe/binary.c
libcore_la_SOURCES += src/format/meataxe/header.c src/format/meataxe/header.h
libcore_la_SOURCES += src/format/meataxe/text.c

libcore_la_SOURCES += src/format/octave/display.c
libcore_la_SOURCES += src/format/octave/galois.c src/format/octave/galois.h
libcore_la_SOURCES += src/format/octave/saved.c

libcore_la_SOURCES += src/format/sparse/alist.c src/format/sparse/alist.h
libcore_la_SOURCES += src/format/sparse/qc.c
libcore_la_SOURCES += src/format/sparse/short_alist.c
libcore_la_SOURCES += src/format/sparse/sms.c

libcore_la_SOURCES += src/format/table/doubts.c src/format/table/doubts.h
libcore_la_SOURCES += src/format/table/layout.c src/format/table/layout.h
libcore_la_SOURCES += src/format/table/table.c
