/* SSSE3, without the operations on MMX registers. */
#ifndef __PLUMB_TMMINTRIN_H
#define __PLUMB_TMMINTRIN_H

#include <pmmintrin.h>

#define __PLUMB_SIGNED(suffix, as)                                                      \
    __PLUMB_UNARY(_mm_abs_##suffix, __m128i, __m128i, as, as, __builtin_labs(__a[__i])) \
    __PLUMB_BINARY(_mm_sign_##suffix, __m128i, as, as, (long)__a[__i] * ((__b[__i] > 0) - (__b[__i] < 0)))
__PLUMB_SIGNED(epi8, __v16qs)
__PLUMB_SIGNED(epi16, __v8hi)
__PLUMB_SIGNED(epi32, __v4si)

__PLUMB_HORIZONTAL(epi16, __m128i, __v8hu)
__PLUMB_HORIZONTAL(epi32, __m128i, __v4su)
__PLUMB_BINARY(_mm_hadds_epi16, __m128i, __v8hi, __v8hi,
               __plumb_clamp(__PLUMB_JOINED(2 * __i) + __PLUMB_JOINED(2 * __i + 1), -32768, 32767))
__PLUMB_BINARY(_mm_hsubs_epi16, __m128i, __v8hi, __v8hi,
               __plumb_clamp(__PLUMB_JOINED(2 * __i) - __PLUMB_JOINED(2 * __i + 1), -32768, 32767))
__PLUMB_BINARY(_mm_maddubs_epi16, __m128i, __v16qs, __v8hi,
               __plumb_clamp((__a[2 * __i] & 255) * __b[2 * __i] + (__a[2 * __i + 1] & 255) * __b[2 * __i + 1], -32768, 32767))
__PLUMB_BINARY(_mm_mulhrs_epi16, __m128i, __v8hi, __v8hi, (__a[__i] * __b[__i] + 0x4000) >> 15)
__PLUMB_DIRECT(_mm_shuffle_epi8, __m128i, "sse4 lookup i8")

#define _mm_alignr_epi8(high, low, n)                                                                  \
    (_mm_srli_si128(low, n) |                                                                          \
     _mm_srli_si128(_mm_slli_si128(high, (n) < 16 ? 16 - (n) : 0), (n) < 16 ? 0 : (n) - 16))

#endif
