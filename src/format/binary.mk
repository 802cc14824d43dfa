AM_CPPFLAGS += $(LIBZIP_CFLAGS) -DLIBZIP_SONAME='"$(LIBZIP_SONAME)"' \
	-DLIBZIP_LIBDIR='"$(LIBZIP_LIBDIR)"'

libcore_la_SOURCES += src/format/choice.c src/format/choice.h
libcore_la_SOURCES += src/format/input/stream.c src/format/input/stream.h

libcore_la_SOURCES += src/format/array/archive.c src/format/array/archive.h
libcore_la_SOURCES += src/format/array/array.c src/format/array/array.h
libcore_la_SOURCES += src/format/array/values.c src/format/array/values.h

libcore_la_SOURCES += src/format/matlab/matlab.c
libcore_la_SOURCES += src/format/matlab/variable.c src/format/matlab/variable.h

libcore_la_SOURCES += src/format/meataxe/packing.c src/format/meataxe/packing.h
libcore_la_SOURCES += src/format/meataxe64/blocks.c src/format/meataxe64/blocks.h
libcore_la_SOURCES += src/format/meataxe64/meataxe64.c

libcore_la_SOURCES += src/format/numpy/npy.c
libcore_la_SOURCES += src/format/numpy/npy_header.c src/format/numpy/npy_header.h
libcore_la_SOURCES += src/format/numpy/npz.c
libcore_la_SOURCES += src/format/numpy/npz_write.c src/format/numpy/npz_write.h
libcore_la_SOURCES += src/format/numpy/zip_reader.c src/format/numpy/zip_reader.h
libcore_la_SOURCES += src/format/numpy/zip_writer.c src/format/numpy/zip_writer.h
libcore_la_SOURCES += src/format/numpy/zip_records.h
