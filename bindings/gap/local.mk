gap_files = bindings/gap/PackageInfo.g bindings/gap/init.g bindings/gap/read.g
EXTRA_DIST += $(gap_files)

if HAVE_GAP
gappackagedir = $(prefix)/lib/gap/pkg/agdmm
gappackage_DATA = $(gap_files)

# The module holds the library itself, so that GAP needs no path to it.
gapmoduledir = $(gappackagedir)/bin/$(GAP_ARCH)
gapmodule_LTLIBRARIES = bindings/gap/agdmm.la
bindings_gap_agdmm_la_SOURCES = bindings/gap/module.c
bindings_gap_agdmm_la_SOURCES += bindings/gap/elements.c bindings/gap/elements.h
bindings_gap_agdmm_la_SOURCES += bindings/gap/rows.c bindings/gap/rows.h
bindings_gap_agdmm_la_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/include $(GAP_CPPFLAGS)
bindings_gap_agdmm_la_LDFLAGS = $(AM_LDFLAGS) -module -avoid-version
bindings_gap_agdmm_la_LIBADD = libapi.la libcore.la

# The same package in gap/, for `gap -l ';BUILD/gap'`.
gap-package: gap/pkg/agdmm/init.g
gap/pkg/agdmm/init.g: $(gap_files) bindings/gap/agdmm.la
	$(AM_V_GEN)$(MKDIR_P) gap/pkg/agdmm/bin/$(GAP_ARCH) && \
	$(INSTALL_PROGRAM) bindings/gap/.libs/agdmm.so gap/pkg/agdmm/bin/$(GAP_ARCH) && \
	for file in $(gap_files); do $(INSTALL_DATA) $(srcdir)/$$file gap/pkg/agdmm || exit; done
else
gap-package:
endif
