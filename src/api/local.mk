include_HEADERS = include/agdmm.h

lib_LTLIBRARIES = libagdmm.la
libagdmm_la_LIBADD = libcore.la
libagdmm_la_LDFLAGS = $(AM_LDFLAGS) -version-info $(ABI_VERSION)
libagdmm_la_SOURCES = src/api/library.c
