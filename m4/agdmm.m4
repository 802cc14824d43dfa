# AGDMM_REQUIRE(PREFIX, PKG-CONFIG-MODULE, DEBIAN-PACKAGE)
# Sets PREFIX_CFLAGS and PREFIX_LIBS, or stops and names the package to install.
AC_DEFUN([AGDMM_REQUIRE],
  [PKG_CHECK_MODULES([$1], [$2], [],
    [AC_MSG_ERROR([$2 was not found; on Debian or Ubuntu: apt-get install $3])])])

# AGDMM_TEST_PYTHON
# Sets PYTHON to an interpreter that has what the tests of the programs import.
# The system's own comes second, because a version manager's often hides it.
AC_DEFUN([AGDMM_TEST_PYTHON],
  [AC_ARG_VAR([PYTHON], [Python 3 with pytest, NumPy and SciPy, for the tests])
   AC_MSG_CHECKING([for Python with pytest, NumPy and SciPy])
   agdmm_python=
   for candidate in $PYTHON python3 /usr/bin/python3; do
     if "$candidate" -c 'import numpy, pytest, scipy' 2>/dev/null; then
       agdmm_python=$candidate
       break
     fi
   done
   AC_MSG_RESULT([${agdmm_python:-none}])
   PYTHON=$agdmm_python
   AS_IF([test -z "$PYTHON"],
     [AC_MSG_WARN([make check will skip the tests of the programs; on Debian or Ubuntu: apt-get install python3-pytest python3-numpy python3-scipy])])])
