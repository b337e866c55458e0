/* AES (FIPS 197) and carry-less multiplication. */
#ifndef __PLUMB_WMMINTRIN_H
#define __PLUMB_WMMINTRIN_H

#include <emmintrin.h>

__PLUMB_DIRECT(_mm_aesenc_si128, __m128i, "aesenc i8")
__PLUMB_DIRECT(_mm_aesenclast_si128, __m128i, "aesenclast i8")
__PLUMB_DIRECT(_mm_aesdec_si128, __m128i, "aesdec i8")
__PLUMB_DIRECT(_mm_aesdeclast_si128, __m128i, "aesdeclast i8")
__PLUMB_INLINE __m128i _mm_aesimc_si128(__m128i __a) { return __PLUMB_DO("aesimc i8", __a); }
#define _mm_aeskeygenassist_si128(a, n) __PLUMB_DO("aeskey i8", a, n)
#define _mm_clmulepi64_si128(a, b, n) __PLUMB_DO("clmul i64", a, b, n)

#endif
