# AGDMM_OPENBLAS
AC_DEFUN([AGDMM_OPENBLAS],
  [AGDMM_REQUIRE([OPENBLAS], [openblas], [libopenblas-dev])

   # Debian keeps several builds of OpenBLAS; this one is tried if the loader finds none.
   PKG_CHECK_VAR([OPENBLAS_LIBDIR], [openblas], [libdir])])
