# setup.py builds the wheel. `make python-package` lays the same package out in python/, for it and
# for the tests.
python_modules =
python_modules += bindings/python/agdmm/__init__.py
python_modules += bindings/python/agdmm/_executor.py
python_modules += bindings/python/agdmm/_field.py
python_modules += bindings/python/agdmm/_job.py
python_modules += bindings/python/agdmm/_library.py
python_modules += bindings/python/agdmm/_matrix.py
python_modules += bindings/python/agdmm/_packed.py
python_modules += bindings/python/agdmm/_product.py
python_modules += bindings/python/agdmm/_progress.py
python_modules += bindings/python/agdmm/_waiting.py
python_modules += bindings/python/agdmm/py.typed

EXTRA_DIST += $(python_modules) MANIFEST.in pyproject.toml setup.py

python-package: python/agdmm/__init__.py
python/agdmm/__init__.py: $(python_modules) libagdmm.la $(bin_PROGRAMS)
	$(AM_V_GEN)rm -rf python && $(MKDIR_P) python/agdmm/bin python/agdmm/lib && \
	$(INSTALL_PROGRAM) $(bin_PROGRAMS) python/agdmm/bin && \
	$(INSTALL_PROGRAM) .libs/libagdmm.so python/agdmm/lib && \
	for module in $(python_modules); do \
	  $(INSTALL_DATA) $(srcdir)/$$module python/agdmm || exit; \
	done
