AC_PREREQ([2.69])
AC_INIT([agdmm], [0.1.0])
AC_CONFIG_SRCDIR([include/agdmm.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AC_CANONICAL_HOST
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

# The library's interface as current:revision:age, apart from the release number.
AC_SUBST([ABI_VERSION], [1:0:1])

AC_PROG_CC
AC_PROG_CXX
AC_PROG_AWK
AM_PROG_AR
LT_INIT([disable-static])
PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR

AC_SEARCH_LIBS([dlopen], [dl])
AC_SEARCH_LIBS([shm_open], [rt])
AC_SEARCH_LIBS([log], [m])
AGDMM_REQUIRE([ZMQ], [libzmq >= 4.3], [libzmq3-dev])
AGDMM_REQUIRE([JANSSON], [jansson >= 2.12], [libjansson-dev])
AGDMM_REQUIRE([ZLIB], [zlib], [zlib1g-dev])
AGDMM_REQUIRE([XXHASH], [libxxhash >= 0.8], [libxxhash-dev])

AGDMM_KERNELS
AGDMM_OPENBLAS
AGDMM_LIBZIP
AGDMM_GAP

AC_ARG_ENABLE([tests],
  [AS_HELP_STRING([--disable-tests], [build without Criterion and without make check])],
  [], [enable_tests=yes])
AS_IF([test "$enable_tests" = yes],
  [AGDMM_REQUIRE([CRITERION], [criterion], [libcriterion-dev])
   AGDMM_TEST_PYTHON])
AM_CONDITIONAL([TESTS_ENABLED], [test "$enable_tests" = yes])

AC_ARG_ENABLE([werror],
  [AS_HELP_STRING([--enable-werror], [treat compiler warnings in the source as errors])])
AS_IF([test "$enable_werror" = yes], [AC_SUBST([WERROR_CFLAGS], [-Werror])])

AC_CONFIG_FILES([Makefile agdmm.pc])
AC_OUTPUT
