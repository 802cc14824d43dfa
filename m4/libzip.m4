# AGDMM_LIBZIP
# libzip is loaded on first use, so this finds the name and the directory to load it by.
# The name is the one that a program linked with it asks for; systems number it differently.
AC_DEFUN([AGDMM_LIBZIP],
  [AGDMM_REQUIRE([LIBZIP], [libzip >= 1.0], [libzip-dev])
   PKG_CHECK_VAR([LIBZIP_LIBDIR], [libzip], [libdir])
   AC_ARG_VAR([LIBZIP_SONAME], [the name to load libzip by, such as libzip.so.5])
   AC_MSG_CHECKING([for the run-time name of libzip])
   AS_IF([test -z "$LIBZIP_SONAME"],
     [agdmm_saved_libs=$LIBS
      LIBS="$LIBZIP_LIBS $LIBS"
      AC_LINK_IFELSE([AC_LANG_CALL([], [zip_discard])],
        [LIBZIP_SONAME=$($OBJDUMP -p conftest$EXEEXT 2>/dev/null |
           $AWK '/NEEDED +libzip/ { print $NF }')])
      LIBS=$agdmm_saved_libs])
   : "${LIBZIP_SONAME:=libzip.so}"
   AC_MSG_RESULT([$LIBZIP_SONAME])])
