AM_CPPFLAGS += $(KERNEL_CPPFLAGS) -DOPENBLAS_LIBDIR='"$(OPENBLAS_LIBDIR)"'

libcore_la_SOURCES += src/kernel/blas.c src/kernel/blas.h
libcore_la_SOURCES += src/kernel/cpu.c src/kernel/cpu.h
libcore_la_SOURCES += src/kernel/kernel.c src/kernel/kernel.h src/kernel/families.h
libcore_la_SOURCES += src/kernel/openblas.c src/kernel/portable.c src/kernel/reference.c
libcore_la_SOURCES += src/kernel/stored.h src/kernel/sums.h src/kernel/tables.h
libcore_la_SOURCES += src/kernel/vector.h src/kernel/words.h

# One library for each instruction set, and only it gets that set's flags.
if HAVE_AVX2
noinst_LTLIBRARIES += src/kernel/libavx2.la
libcore_la_LIBADD += src/kernel/libavx2.la
src_kernel_libavx2_la_CFLAGS = $(AM_CFLAGS) $(AVX2_CFLAGS)
src_kernel_libavx2_la_SOURCES = src/kernel/avx2.c
endif

if HAVE_AVX512
noinst_LTLIBRARIES += src/kernel/libvnni.la src/kernel/libgfni.la
libcore_la_LIBADD += src/kernel/libvnni.la src/kernel/libgfni.la
src_kernel_libvnni_la_CFLAGS = $(AM_CFLAGS) $(AVX512_VNNI_CFLAGS)
src_kernel_libvnni_la_SOURCES = src/kernel/avx512_vnni.c
src_kernel_libgfni_la_CFLAGS = $(AM_CFLAGS) $(AVX512_GFNI_CFLAGS)
src_kernel_libgfni_la_SOURCES = src/kernel/avx512_gfni.c src/kernel/avx512_ifma.c
src_kernel_libgfni_la_SOURCES += src/kernel/avx512_vbmi.c
endif

libcore_la_SOURCES += src/matrix/blocking.c src/matrix/blocking.h
libcore_la_SOURCES += src/matrix/formula.c src/matrix/formula.h
libcore_la_SOURCES += src/matrix/multiply.c src/matrix/multiply.h
libcore_la_SOURCES += src/matrix/schedule.c src/matrix/schedule.h
libcore_la_SOURCES += src/matrix/strassen.c src/matrix/strassen.h
libcore_la_SOURCES += src/matrix/tasks.c src/matrix/tasks.h

# make bench BENCH_FLAGS=--help. Other libraries are timed if they are installed, each in a
# program of its own, so that none is ever linked into the product.
EXTRA_PROGRAMS += tests/bench/peaks tests/bench/peer-agdmm
tests_bench_peaks_LDADD = libcore.la
tests_bench_peer_agdmm_LDADD = libcore.la
tests_bench_peer_agdmm_SOURCES = tests/bench/peer_agdmm.c tests/bench/peer.h
EXTRA_DIST += tests/bench/peer_fflas.cc tests/bench/peer_m4ri.cc tests/bench/products.py
CLEANFILES += tests/bench/peer-fflas tests/bench/peer-m4ri

PEER_CXXFLAGS = -O2
if HAVE_AVX2
PEER_CXXFLAGS += $(AVX2_CFLAGS)
endif

tests/bench/peer-m4ri: tests/bench/peer_m4ri.cc tests/bench/peer.h
	$(AM_V_GEN)if flags=`$(PKG_CONFIG) --cflags --libs m4rie m4ri 2>/dev/null`; then \
	  $(CXX) $(PEER_CXXFLAGS) -o $@ $(srcdir)/tests/bench/peer_m4ri.cc $$flags; \
	else echo 'To time M4RI and M4RIE too: apt-get install libm4rie-dev'; fi

tests/bench/peer-fflas: tests/bench/peer_fflas.cc tests/bench/peer.h
	$(AM_V_GEN)if flags=`$(PKG_CONFIG) --cflags --libs openblas fflas-ffpack 2>/dev/null`; then \
	  $(CXX) $(PEER_CXXFLAGS) -o $@ $(srcdir)/tests/bench/peer_fflas.cc $$flags; \
	else echo 'To time FFLAS too: apt-get install fflas-ffpack'; fi

bench: tests/bench/peaks$(EXEEXT) tests/bench/peer-agdmm$(EXEEXT)
	@$(MAKE) $(AM_MAKEFLAGS) -s tests/bench/peer-m4ri tests/bench/peer-fflas
	@python3 $(srcdir)/tests/bench/products.py $(BENCH_FLAGS)

if TESTS_ENABLED
check_PROGRAMS += tests/matrix/multiply-unit
tests_matrix_multiply_unit_CFLAGS = $(UNIT_CFLAGS)
tests_matrix_multiply_unit_LDADD = $(UNIT_LDADD)
tests_matrix_multiply_unit_SOURCES = tests/matrix/formula.c tests/matrix/multiply.c
tests_matrix_multiply_unit_SOURCES += tests/matrix/tasks.c
endif
