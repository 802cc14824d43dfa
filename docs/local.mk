dist_doc_DATA = README.md

manualdir = $(docdir)/docs
dist_manual_DATA = docs/architecture.md docs/cluster.md docs/codes.md docs/performance.md
dist_manual_DATA += docs/exchange.md docs/glossary.md docs/kernels.md docs/large.md docs/planner.md
dist_manual_DATA += docs/python.md docs/recipes.md docs/reliability.md
dist_manual_DATA += docs/rates.svg docs/scaling.svg docs/stragglers.svg docs/timeline.png docs/tower.svg

EXTRA_DIST += docs/generate_codes.py
update-codes-doc: agdmm-code$(EXEEXT)
	$(PYTHON) $(srcdir)/docs/generate_codes.py agdmm-code$(EXEEXT)
