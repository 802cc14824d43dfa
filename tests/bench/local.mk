# make bench BENCH_FLAGS=--help. Other libraries are timed if they are installed, each in a
# program of its own, so that none is ever linked into the product.
EXTRA_PROGRAMS += tests/bench/peer-agdmm
tests_bench_peer_agdmm_LDADD = libagdmm.la
tests_bench_peer_agdmm_SOURCES = tests/bench/peer_agdmm.c tests/bench/peer.h
CLEANFILES += rates.svg tests/bench/peer-fflas tests/bench/peer-m4ri

PEER_CXXFLAGS = -O2
if HAVE_AVX2
PEER_CXXFLAGS += $(AVX2_CFLAGS)
endif

tests/bench/peer-m4ri: tests/bench/peer_m4ri.cc tests/bench/peer.h
	$(AM_V_GEN)if flags=`$(PKG_CONFIG) --cflags --libs m4rie m4ri 2>/dev/null`; then \
	  $(CXX) $(PEER_CXXFLAGS) -o $@ $(srcdir)/tests/bench/peer_m4ri.cc $$flags; \
	else echo 'To time M4RI and M4RIE too: apt-get install libm4ri-dev libm4rie-dev'; fi

tests/bench/peer-fflas: tests/bench/peer_fflas.cc tests/bench/peer.h
	$(AM_V_GEN)if flags=`$(PKG_CONFIG) --cflags --libs openblas fflas-ffpack 2>/dev/null`; then \
	  $(CXX) $(PEER_CXXFLAGS) -o $@ $(srcdir)/tests/bench/peer_fflas.cc $$flags; \
	else echo 'To time FFLAS too: apt-get install fflas-ffpack'; fi

bench: tests/bench/peer-agdmm$(EXEEXT)
	@$(MAKE) $(AM_MAKEFLAGS) -s tests/bench/peer-m4ri tests/bench/peer-fflas
	@python3 -B $(srcdir)/tests/bench/products.py $(BENCH_FLAGS)

EXTRA_PROGRAMS += tests/bench/model
tests_bench_model_SOURCES = tests/bench/model.c
tests_bench_model_LDADD = libcore.la

bench-model: tests/bench/model$(EXEEXT)
	@grep -m 1 'model name' /proc/cpuinfo || uname -m
	@tests/bench/model $(BENCH_FLAGS)

EXTRA_PROGRAMS += tests/bench/rows
tests_bench_rows_SOURCES = tests/bench/rows.c
tests_bench_rows_LDADD = libcore.la

bench-rows: tests/bench/rows$(EXEEXT)
	@grep -m 1 'model name' /proc/cpuinfo || uname -m
	@tests/bench/rows

EXTRA_PROGRAMS += tests/bench/formats
tests_bench_formats_SOURCES = tests/bench/formats.c
tests_bench_formats_LDADD = libcore.la

bench-formats: tests/bench/formats$(EXEEXT)
	@grep -m 1 'model name' /proc/cpuinfo || uname -m
	@tests/bench/formats

EXTRA_PROGRAMS += tests/bench/plan
tests_bench_plan_SOURCES = tests/bench/plan.c
tests_bench_plan_LDADD = libcore.la

bench-plan: tests/bench/plan$(EXEEXT)
	@grep -m 1 'model name' /proc/cpuinfo || uname -m
	@tests/bench/plan

CLEANFILES += scaling.svg stragglers.svg

bench-scaling: agdmm-job$(EXEEXT)
	@python3 -B $(srcdir)/tests/bench/scaling.py ./agdmm-job$(EXEEXT) scaling.svg $(BENCH_FLAGS)

bench-stragglers: $(bin_PROGRAMS)
	@$(PYTHON) $(srcdir)/tests/bench/stragglers.py ./agdmm-job$(EXEEXT) stragglers.svg \
		$(BENCH_FLAGS)

bench-remote: agdmm-job$(EXEEXT) agdmm-worker$(EXEEXT)
	@python3 $(srcdir)/tests/bench/remote.py .

bench-exchange: all
	@AGDMM_BUILD_DIR='$(abs_builddir)' $(PYTHON) -B $(srcdir)/tests/bench/exchange.py $(BENCH_FLAGS)

bench-jobs: all
	@python3 $(srcdir)/tests/bench/jobs.py $(BENCH_FLAGS)

bench-rounds: all
	@python3 $(srcdir)/tests/bench/rounds.py $(BENCH_FLAGS)

# PYTHON must have galois.
bench-bindings: python-package gap-package
	@grep -m 1 'model name' /proc/cpuinfo || uname -m
	@PYTHONPATH=python OPENBLAS_NUM_THREADS=1 NUMBA_NUM_THREADS=1 \
	$(PYTHON) -B $(srcdir)/tests/bench/bindings.py

EXTRA_DIST += tests/bench/bindings.py
EXTRA_DIST += tests/bench/exchange.py
EXTRA_DIST += tests/bench/jobs.py
EXTRA_DIST += tests/bench/peer_fflas.cc
EXTRA_DIST += tests/bench/peer_m4ri.cc
EXTRA_DIST += tests/bench/plot.py
EXTRA_DIST += tests/bench/products.py
EXTRA_DIST += tests/bench/remote.py
EXTRA_DIST += tests/bench/rounds.py
EXTRA_DIST += tests/bench/scaling.py
EXTRA_DIST += tests/bench/stragglers.py
