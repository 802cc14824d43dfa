# AGDMM_OPENBLAS
# OpenBLAS is loaded at run time, so the build needs neither its header nor its library.
# Debian keeps several builds, each in a directory of its own. If there is an openblas.pc, which
# Fedora does not ship, its directory is tried when the loader finds none.
AC_DEFUN([AGDMM_OPENBLAS],
  [PKG_CHECK_VAR([OPENBLAS_LIBDIR], [openblas], [libdir], [], [OPENBLAS_LIBDIR='${libdir}'])

   # For the benchmarks against other libraries.
   PKG_CHECK_MODULES([OPENBLAS], [openblas], [], [OPENBLAS_LIBS=-lopenblas])])
