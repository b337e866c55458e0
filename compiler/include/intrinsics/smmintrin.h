/* SSE4.1, and SSE4.2 without the comparisons of strings. */
#ifndef __PLUMB_SMMINTRIN_H
#define __PLUMB_SMMINTRIN_H

#include <tmmintrin.h>

#define _mm_extract_epi8(a, n) ((int)__PLUMB_DO("sse4 extract i8", a, n))
#define _mm_extract_epi32(a, n) ((int)__PLUMB_DO("sse4 extract i32", a, n))
#define _mm_extract_epi64(a, n) ((long long)__PLUMB_DO("sse4 extract i64", a, n))
#define _mm_extract_ps _mm_extract_epi32
#define _mm_insert_epi8(a, b, n) __PLUMB_DO("sse4 insert i8", a, b, n)
#define _mm_insert_epi32(a, b, n) __PLUMB_DO("sse4 insert i32", a, b, n)
#define _mm_insert_epi64(a, b, n) __PLUMB_DO("sse4 insert i64", a, b, n)
__PLUMB_INLINE __m128 _mm_insert_ps(__m128 __a, __m128 __b, int __n) {
    __a[__n >> 4 & 3] = __b[__n >> 6 & 3];
    __PLUMB_RETURN_LANES(__m128, __m128, __n >> __i & 1 ? 0 : __a[__i]);
}

#define __PLUMB_BLEND(suffix, type, as)                                          \
    __PLUMB_INLINE type _mm_blend_##suffix(type __a, type __b, int __n) {        \
        __PLUMB_RETURN_LANES(type, as, ((as)(__n >> __i & 1 ? __b : __a))[__i]); \
    }
#define __PLUMB_BLEND_BY_SIGNS(suffix, type, as)                               \
    __PLUMB_INLINE type _mm_blendv_##suffix(type __a, type __b, type __mask) { \
        return (type)__PLUMB_SELECT((as)__mask < 0, __b, __a);                 \
    }
__PLUMB_BLEND(epi16, __m128i, __v8hi)
__PLUMB_BLEND(ps, __m128, __v4si)
__PLUMB_BLEND(pd, __m128d, __v2di)
__PLUMB_BLEND_BY_SIGNS(epi8, __m128i, __v16qs)
__PLUMB_BLEND_BY_SIGNS(ps, __m128, __v4si)
__PLUMB_BLEND_BY_SIGNS(pd, __m128d, __v2di)

__PLUMB_EXTREMES(epi8, "sse4 s", "i8")
__PLUMB_EXTREMES(epu16, "sse4 u", "i16")
__PLUMB_EXTREMES(epi32, "sse4 s", "i32")
__PLUMB_EXTREMES(epu32, "sse4 u", "i32")
__PLUMB_DIRECT(_mm_cmpeq_epi64, __m128i, "sse4 eq i64")
__PLUMB_DIRECT(_mm_cmpgt_epi64, __m128i, "sse4 gt i64")
__PLUMB_DIRECT(_mm_mullo_epi32, __m128i, "sse4 mul i32")
__PLUMB_BINARY(_mm_mul_epi32, __m128i, __v4si, __v2di, (long)__a[2 * __i] * __b[2 * __i])
__PLUMB_BINARY(_mm_packus_epi32, __m128i, __v4si, __v8hu, __plumb_clamp(__PLUMB_JOINED(__i), 0, 65535))
#define _mm_stream_load_si128 _mm_load_si128

#define __PLUMB_WIDEN(widths, signed_lanes, unsigned_lanes, to)                     \
    __PLUMB_UNARY(_mm_cvtepi##widths, __m128i, __m128i, signed_lanes, to, __a[__i]) \
    __PLUMB_UNARY(_mm_cvtepu##widths, __m128i, __m128i, unsigned_lanes, to, __a[__i])
__PLUMB_WIDEN(8_epi16, __v16qs, __v16qu, __v8hi)
__PLUMB_WIDEN(8_epi32, __v16qs, __v16qu, __v4si)
__PLUMB_WIDEN(8_epi64, __v16qs, __v16qu, __v2di)
__PLUMB_WIDEN(16_epi32, __v8hi, __v8hu, __v4si)
__PLUMB_WIDEN(16_epi64, __v8hi, __v8hu, __v2di)
__PLUMB_WIDEN(32_epi64, __v4si, __v4su, __v2di)

__PLUMB_INLINE int _mm_testz_si128(__m128i __a, __m128i __b) { return !(__uint128_t)(__a & __b); }
__PLUMB_INLINE int _mm_testc_si128(__m128i __a, __m128i __b) { return _mm_testz_si128(~__a, __b); }
__PLUMB_INLINE int _mm_testnzc_si128(__m128i __a, __m128i __b) { return !_mm_testz_si128(__a, __b) && !_mm_testc_si128(__a, __b); }
__PLUMB_INLINE int _mm_test_all_ones(__m128i __a) { return !~(__uint128_t)__a; }
#define _mm_test_all_zeros _mm_testz_si128
#define _mm_test_mix_ones_zeros _mm_testnzc_si128

__PLUMB_INLINE __m128i _mm_minpos_epu16(__m128i __x) {
    __v8hu __a = (__v8hu)__x;
    int __least = 0;
    for (int __i = 1; __i < 8; __i++)
        if (__a[__i] < __a[__least]) __least = __i;
    return (__m128i)(__v8hu){__a[__least], __least};
}

__PLUMB_INLINE __m128i _mm_mpsadbw_epu8(__m128i __x, __m128i __y, int __n) {
    __v16qu __a = (__v16qu)__x, __b = (__v16qu)__y;
    __v8hu __sums = {0};
    for (int __i = 0; __i < 8; __i++)
        for (int __j = 0; __j < 4; __j++)
            __sums[__i] += __builtin_abs(__a[(__n & 4) + __i + __j] - __b[4 * (__n & 3) + __j]);
    return (__m128i)__sums;
}

__PLUMB_INLINE __m128 _mm_dp_ps(__m128 __a, __m128 __b, int __n) {
    __m128 __zero = {0}, __terms = _mm_blend_ps(__zero, __a * __b, __n >> 4);
    return _mm_blend_ps(__zero, _mm_set1_ps(__terms[0] + __terms[1] + (__terms[2] + __terms[3])), __n);
}
__PLUMB_INLINE __m128d _mm_dp_pd(__m128d __a, __m128d __b, int __n) {
    __m128d __zero = {0}, __terms = _mm_blend_pd(__zero, __a * __b, __n >> 4);
    return _mm_blend_pd(__zero, _mm_set1_pd(__terms[0] + __terms[1]), __n);
}

#define _MM_FROUND_TO_NEAREST_INT 0
#define _MM_FROUND_TO_NEG_INF 1
#define _MM_FROUND_TO_POS_INF 2
#define _MM_FROUND_TO_ZERO 3
#define _MM_FROUND_CUR_DIRECTION 4
#define _MM_FROUND_RAISE_EXC 0
#define _MM_FROUND_NO_EXC 8
#define _MM_FROUND_NINT 0
#define _MM_FROUND_FLOOR 1
#define _MM_FROUND_CEIL 2
#define _MM_FROUND_TRUNC 3
#define _MM_FROUND_RINT 4
#define _MM_FROUND_NEARBYINT 12

__PLUMB_INLINE double __plumb_round_as(double __x, int __how) {
    if (__how & _MM_FROUND_CUR_DIRECTION || !(__builtin_fabs(__x) < 0x1p52)) return __plumb_round(__x);
    long __whole = __x;
    double __rest = __builtin_fabs(__x - __whole);
    int __goes_outward[] = {__rest > 0.5 || __rest == 0.5 && __whole & 1, __x < __whole, __x > __whole, 0};
    return __builtin_copysign(__builtin_labs(__whole) + __goes_outward[__how & 3], __x);
}

#define __PLUMB_ROUNDING(p, s, type)                                                                            \
    __PLUMB_INLINE type _mm_round_##p(type __a, int __how) {                                                    \
        __PLUMB_RETURN_LANES(type, type, __plumb_round_as(__a[__i], __how));                                    \
    }                                                                                                           \
    __PLUMB_INLINE type _mm_round_##s(type __a, type __b, int __how) {                                          \
        return __a[0] = __plumb_round_as(__b[0], __how), __a;                                                   \
    }                                                                                                           \
    __PLUMB_INLINE type _mm_floor_##p(type __a) { return _mm_round_##p(__a, _MM_FROUND_FLOOR); }                \
    __PLUMB_INLINE type _mm_ceil_##p(type __a) { return _mm_round_##p(__a, _MM_FROUND_CEIL); }                  \
    __PLUMB_INLINE type _mm_floor_##s(type __a, type __b) { return _mm_round_##s(__a, __b, _MM_FROUND_FLOOR); } \
    __PLUMB_INLINE type _mm_ceil_##s(type __a, type __b) { return _mm_round_##s(__a, __b, _MM_FROUND_CEIL); }
__PLUMB_ROUNDING(ps, ss, __m128)
__PLUMB_ROUNDING(pd, sd, __m128d)

#define __PLUMB_CRC(bits, result, data) \
    __PLUMB_INLINE result _mm_crc32_u##bits(result __crc, data __data) { return __PLUMB_DO("crc32 i" #bits, __crc, __data); }
__PLUMB_CRC(8, unsigned, unsigned char)
__PLUMB_CRC(16, unsigned, unsigned short)
__PLUMB_CRC(32, unsigned, unsigned)
__PLUMB_CRC(64, unsigned long long, unsigned long long)

__PLUMB_INLINE int _mm_popcnt_u32(unsigned __a) { return __builtin_popcount(__a); }
__PLUMB_INLINE long long _mm_popcnt_u64(unsigned long long __a) { return __builtin_popcountll(__a); }

#endif
