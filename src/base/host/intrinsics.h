/*
 * The x86 intrinsics. A build with --enable-emulation gets them as plain C instead, mostly from
 * SIMDe, so that the tests can run every kernel on any processor.
 */
#ifndef BASE_HOST_INTRINSICS_H
#define BASE_HOST_INTRINSICS_H

#ifdef EMULATE_INTRINSICS
#include <emulated_intrinsics.h>
#else
#include <immintrin.h>
#endif

#endif
