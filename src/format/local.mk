libcore_la_SOURCES += src/format/atomic_file.c src/format/atomic_file.h
libcore_la_SOURCES += src/format/encoding.c src/format/encoding.h
libcore_la_SOURCES += src/format/input.c src/format/input.h
libcore_la_SOURCES += src/format/span.c src/format/span.h
libcore_la_SOURCES += src/format/number.c src/format/number.h
libcore_la_SOURCES += src/format/scan.c src/format/scan.h
libcore_la_SOURCES += src/format/sink.c src/format/sink.h
libcore_la_SOURCES += src/format/reader.c src/format/reader.h
libcore_la_SOURCES += src/format/writer.c src/format/writer.h
libcore_la_SOURCES += src/format/format.c src/format/format.h src/format/detect.c
libcore_la_SOURCES += src/format/operands.c src/format/operands.h
libcore_la_SOURCES += src/format/output.c src/format/output.h

# The formats.
libcore_la_SOURCES += src/format/alist.c
libcore_la_SOURCES += src/format/matrix_market.c
libcore_la_SOURCES += src/format/matrix_market_header.c src/format/matrix_market_header.h
libcore_la_SOURCES += src/format/meataxe_binary.c
libcore_la_SOURCES += src/format/meataxe_text.c
libcore_la_SOURCES += src/format/meataxe_header.c src/format/meataxe_header.h
libcore_la_SOURCES += src/format/native.c
libcore_la_SOURCES += src/format/npy.c src/format/npy_header.c src/format/npy_header.h
libcore_la_SOURCES += src/format/sms.c
libcore_la_SOURCES += src/format/table.c src/format/table_layout.c src/format/table_layout.h
