# AGDMM_GAP
# Finds GAP's sysinfo.gap and its kernel headers. Sets GAP_ARCH, GAP_CPPFLAGS and the conditional
# HAVE_GAP. Without --with-gap, the package is left out if they are missing.
AC_DEFUN([AGDMM_GAP],
  [AC_ARG_WITH([gap],
     [AS_HELP_STRING([--with-gap@<:@=DIR@:>@],
       [build the GAP package, for the GAP whose sysinfo.gap is in DIR (default: if found)])],
     [], [with_gap=check])
   AS_CASE([$with_gap],
     [no], [agdmm_gap_roots=],
     [yes|check], [agdmm_gap_roots="/usr/local/lib/gap /usr/lib/gap /usr/lib64/gap"],
     [agdmm_gap_roots=$with_gap])
   AS_IF([test "$with_gap" = check && test "$cross_compiling" = yes], [agdmm_gap_roots=])

   AC_MSG_CHECKING([for GAP's kernel headers])
   agdmm_gap=no
   for root in $agdmm_gap_roots; do
     test -f "$root/sysinfo.gap" || continue
     GAP_ARCH=`. "$root/sysinfo.gap" && echo "$GAParch"`
     GAP_CPPFLAGS=`. "$root/sysinfo.gap" && echo " $GAP_CPPFLAGS" | sed 's/ -I/ -isystem /g'`
     agdmm_save_CPPFLAGS=$CPPFLAGS
     CPPFLAGS="$CPPFLAGS $GAP_CPPFLAGS"
     AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[#include <gap_all.h>
#include <vec8bit.h>]], [[return !GetFieldInfo8Bit(3);]])],
       [agdmm_gap=$root])
     CPPFLAGS=$agdmm_save_CPPFLAGS
     test "$agdmm_gap" = no || break
   done
   AC_MSG_RESULT([$agdmm_gap])
   AS_IF([test "$agdmm_gap" = no && test "$with_gap" != no && test "$with_gap" != check],
     [AC_MSG_ERROR([GAP's kernel headers were not found; on Debian or Ubuntu: apt-get install gap-dev])])
   AC_SUBST([GAP_ARCH])
   AC_SUBST([GAP_CPPFLAGS])
   AM_CONDITIONAL([HAVE_GAP], [test "$agdmm_gap" != no])])
