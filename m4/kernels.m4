# AGDMM_TRY_INTRINSICS(NAME, FLAGS, STATEMENTS)
# If the compiler takes the statements with these flags, sets the automake conditional
# HAVE_NAME, and adds -DHAVE_NAME to KERNEL_CPPFLAGS.
AC_DEFUN([AGDMM_TRY_INTRINSICS],
  [AC_MSG_CHECKING([whether $CC compiles $1 intrinsics])
   agdmm_saved_cflags=$CFLAGS
   CFLAGS="$CFLAGS $2"
   AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <immintrin.h>
#ifndef __x86_64__
#error the kernels need 64-bit registers
#endif]], [[$3]])], [agdmm_have=yes], [agdmm_have=no])
   CFLAGS=$agdmm_saved_cflags
   AS_IF([test "$enable_emulation" = yes], [agdmm_have=yes])
   AC_MSG_RESULT([$agdmm_have])
   AS_IF([test $agdmm_have = yes], [KERNEL_CPPFLAGS="$KERNEL_CPPFLAGS -DHAVE_$1"])
   AM_CONDITIONAL([HAVE_$1], [test $agdmm_have = yes])])

# AGDMM_KERNELS
# Finds the instruction sets that the compiler knows. Only the library of each kernel family
# gets that family's flags, so one binary runs on any x86-64.
AC_DEFUN([AGDMM_KERNELS],
  [AC_ARG_ENABLE([emulation],
     [AS_HELP_STRING([--enable-emulation],
        [run every kernel on any processor, slowly, for tests; needs SIMDe])])
   AC_SUBST([AVX2_CFLAGS], ["-mavx2 -mfma -mbmi2"])
   AC_SUBST([AVX2_GFNI_CFLAGS], ["$AVX2_CFLAGS -mgfni -mavxvnni"])
   AC_SUBST([AVX512_VNNI_CFLAGS],
     ["$AVX2_CFLAGS -mavx512f -mavx512bw -mavx512dq -mavx512vl -mavx512vnni"])
   AC_SUBST([AVX512_GFNI_CFLAGS], ["$AVX512_VNNI_CFLAGS -mgfni -mavx512vbmi -mavx512ifma"])
   AC_SUBST([KERNEL_CPPFLAGS], [""])

   AGDMM_TRY_INTRINSICS([AVX2], [$AVX2_CFLAGS],
     [volatile __m256i x = _mm256_setzero_si256();
      x = _mm256_maddubs_epi16(x, x);
      return __builtin_cpu_supports("avx2");])
   AGDMM_TRY_INTRINSICS([AVX2_GFNI], [$AVX2_GFNI_CFLAGS],
     [volatile __m256i x = _mm256_setzero_si256();
      x = _mm256_dpbusd_avx_epi32(x, x, _mm256_gf2p8affine_epi64_epi8(x, x, 0));
      return __builtin_cpu_supports("gfni");])
   AGDMM_TRY_INTRINSICS([AVX512], [$AVX512_GFNI_CFLAGS],
     [volatile __m512i x = _mm512_setzero_si512();
      x = _mm512_dpbusd_epi32(x, x, _mm512_gf2p8affine_epi64_epi8(x, x, 0));
      return __builtin_cpu_supports("gfni");])

   AS_IF([test "$enable_emulation" = yes],
     [AC_CHECK_HEADER([simde/simde-common.h], [],
        [AC_MSG_ERROR([--enable-emulation needs SIMDe; on Debian: apt-get install libsimde-dev])])
      AVX2_CFLAGS= AVX2_GFNI_CFLAGS= AVX512_VNNI_CFLAGS= AVX512_GFNI_CFLAGS=
      KERNEL_CPPFLAGS="$KERNEL_CPPFLAGS -DEMULATE_INTRINSICS -Wno-psabi -flax-vector-conversions"
      KERNEL_CPPFLAGS="$KERNEL_CPPFLAGS -isystem \$(srcdir)/tests/emulation"])])
