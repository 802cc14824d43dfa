include_HEADERS = include/agdmm.h

# The tests link libapi, so that they can look inside the handles.
noinst_LTLIBRARIES += libapi.la
libapi_la_SOURCES = src/api/handles.h src/api/library.c src/api/matrices.c src/api/arrays.c
libapi_la_SOURCES += src/api/algebra.c src/api/job.c
libapi_la_SOURCES += src/api/coder.c src/api/share.c src/api/message.c src/api/message.h

lib_LTLIBRARIES = libagdmm.la
libagdmm_la_SOURCES =
libagdmm_la_LIBADD = libapi.la libcore.la
libagdmm_la_LDFLAGS = $(AM_LDFLAGS) -version-info $(ABI_VERSION)

examplesdir = $(docdir)/examples
dist_examples_DATA = examples/files.c examples/job.c examples/multiply.c examples/shares.c
