check_DATA = python/agdmm/__init__.py
if HAVE_GAP
check_DATA += gap/pkg/agdmm/init.g
endif

python_tests += tests/bindings/test_executors.py
python_tests += tests/bindings/test_gap.py
python_tests += tests/bindings/test_jobs.py
python_tests += tests/bindings/test_matmul.py
python_tests += tests/bindings/test_matrix.py
python_tests += tests/bindings/test_recipes.py

# With galois, Dask, mpi4py and Jupyter, which PYTHON must have beside pytest and SciPy.
EXTRA_DIST += tests/bindings/test_ecosystem.py
check-ecosystem: python-package
	@AGDMM_BUILD_DIR='$(abs_builddir)' PYTHON='$(PYTHON)' \
	$(SHELL) $(srcdir)/tests/support/run-pytest.sh $(srcdir)/tests/bindings/test_ecosystem.py
