/* SSE2, without the operations on MMX registers. */
#ifndef __PLUMB_EMMINTRIN_H
#define __PLUMB_EMMINTRIN_H

#include <xmmintrin.h>

#define _MM_SHUFFLE2(b, a) ((b) << 1 | (a))

__PLUMB_FLOATING_FAMILY(pd, sd, __m128d, double, __v2di)

__PLUMB_INLINE __m128d _mm_sqrt_sd(__m128d __a, __m128d __b) { return __a[0] = __plumb_sqrt(__b[0]), __a; }
__PLUMB_INLINE __m128d _mm_setr_pd(double __a, double __b) { return (__m128d){__a, __b}; }
__PLUMB_INLINE __m128d _mm_set_pd(double __b, double __a) { return (__m128d){__a, __b}; }
__PLUMB_INLINE __m128d _mm_shuffle_pd(__m128d __a, __m128d __b, int __n) { return (__m128d){__a[__n & 1], __b[__n >> 1 & 1]}; }
__PLUMB_INLINE __m128d _mm_loadl_pd(__m128d __a, const double *__p) { return __a[0] = *__p, __a; }
__PLUMB_INLINE __m128d _mm_loadh_pd(__m128d __a, const double *__p) { return __a[1] = *__p, __a; }
__PLUMB_INLINE void _mm_storel_pd(double *__p, __m128d __a) { *__p = __a[0]; }
__PLUMB_INLINE void _mm_storeh_pd(double *__p, __m128d __a) { *__p = __a[1]; }

/* Conversions. */
#define __PLUMB_CAST(name, to, from) __PLUMB_INLINE to name(from __a) { return (to)__a; }
__PLUMB_CAST(_mm_castpd_ps, __m128, __m128d)
__PLUMB_CAST(_mm_castpd_si128, __m128i, __m128d)
__PLUMB_CAST(_mm_castps_pd, __m128d, __m128)
__PLUMB_CAST(_mm_castps_si128, __m128i, __m128)
__PLUMB_CAST(_mm_castsi128_pd, __m128d, __m128i)
__PLUMB_CAST(_mm_castsi128_ps, __m128, __m128i)
__PLUMB_UNARY(_mm_cvtepi32_pd, __m128d, __m128i, __v4si, __v2df, __a[__i])
__PLUMB_UNARY(_mm_cvtepi32_ps, __m128, __m128i, __v4si, __v4sf, __a[__i])
__PLUMB_UNARY(_mm_cvtps_pd, __m128d, __m128, __v4sf, __v2df, __a[__i])
__PLUMB_UNARY(_mm_cvtpd_ps, __m128, __m128d, __v2df, __v4sf, __i < 2 ? __a[__i] : 0)
__PLUMB_UNARY(_mm_cvttps_epi32, __m128i, __m128, __v4sf, __v4si, __plumb_to_int(__a[__i]))
__PLUMB_UNARY(_mm_cvtps_epi32, __m128i, __m128, __v4sf, __v4si, __plumb_to_int(__plumb_round(__a[__i])))
__PLUMB_UNARY(_mm_cvttpd_epi32, __m128i, __m128d, __v2df, __v4si, __i < 2 ? __plumb_to_int(__a[__i]) : 0)
__PLUMB_UNARY(_mm_cvtpd_epi32, __m128i, __m128d, __v2df, __v4si, __i < 2 ? __plumb_to_int(__plumb_round(__a[__i])) : 0)
__PLUMB_INLINE __m128 _mm_cvtsd_ss(__m128 __a, __m128d __b) { return __a[0] = __b[0], __a; }
__PLUMB_INLINE __m128d _mm_cvtss_sd(__m128d __a, __m128 __b) { return __a[0] = __b[0], __a; }
__PLUMB_INLINE double _mm_cvtsd_f64(__m128d __a) { return __a[0]; }
__PLUMB_INLINE int _mm_cvtsi128_si32(__m128i __a) { return ((__v4si)__a)[0]; }
__PLUMB_INLINE long long _mm_cvtsi128_si64(__m128i __a) { return __a[0]; }
__PLUMB_INLINE __m128i _mm_cvtsi32_si128(int __a) { return (__m128i)(__v4si){__a}; }
__PLUMB_INLINE __m128i _mm_cvtsi64_si128(long long __a) { return (__m128i){__a}; }
#define _mm_cvtsd_si64x _mm_cvtsd_si64
#define _mm_cvttsd_si64x _mm_cvttsd_si64
#define _mm_cvtsi64x_sd _mm_cvtsi64_sd
#define _mm_cvtsi128_si64x _mm_cvtsi128_si64
#define _mm_cvtsi64x_si128 _mm_cvtsi64_si128

/* Integers. A shift by the width or more leaves only zeros or signs. */
__PLUMB_BITWISE(si128, __m128i)
__PLUMB_SIGNS(_mm_movemask_epi8, __m128i, __v16qs)

#define __PLUMB_INTEGERS(suffix, as)                        \
    __PLUMB_WHOLE(_mm_add_##suffix, __m128i, as, __a + __b) \
    __PLUMB_WHOLE(_mm_sub_##suffix, __m128i, as, __a - __b) \
    __PLUMB_INTERLEAVE(suffix, __m128i, as)
__PLUMB_INTEGERS(epi8, __v16qu)
__PLUMB_INTEGERS(epi16, __v8hu)
__PLUMB_INTEGERS(epi32, __v4su)
__PLUMB_INTEGERS(epi64, __v2du)

#define __PLUMB_ORDER(suffix, as)                              \
    __PLUMB_WHOLE(_mm_cmpeq_##suffix, __m128i, as, __a == __b) \
    __PLUMB_WHOLE(_mm_cmplt_##suffix, __m128i, as, __a < __b)  \
    __PLUMB_WHOLE(_mm_cmpgt_##suffix, __m128i, as, __a > __b)
__PLUMB_ORDER(epi8, __v16qs)
__PLUMB_ORDER(epi16, __v8hi)
__PLUMB_ORDER(epi32, __v4si)

#define __PLUMB_EXTREMES(suffix, as)                                                  \
    __PLUMB_WHOLE(_mm_min_##suffix, __m128i, as, __PLUMB_SELECT(__a < __b, __a, __b)) \
    __PLUMB_WHOLE(_mm_max_##suffix, __m128i, as, __PLUMB_SELECT(__a > __b, __a, __b))
__PLUMB_EXTREMES(epu8, __v16qu)
__PLUMB_EXTREMES(epi16, __v8hi)

#define __PLUMB_SATURATING(suffix, as, least, greatest)                                                     \
    __PLUMB_BINARY(_mm_adds_##suffix, __m128i, as, as, __plumb_clamp(__a[__i] + __b[__i], least, greatest)) \
    __PLUMB_BINARY(_mm_subs_##suffix, __m128i, as, as, __plumb_clamp(__a[__i] - __b[__i], least, greatest))
__PLUMB_SATURATING(epi8, __v16qs, -128, 127)
__PLUMB_SATURATING(epu8, __v16qu, 0, 255)
__PLUMB_SATURATING(epi16, __v8hi, -32768, 32767)
__PLUMB_SATURATING(epu16, __v8hu, 0, 65535)
__PLUMB_BINARY(_mm_packs_epi16, __m128i, __v8hi, __v16qs, __plumb_clamp(__PLUMB_JOINED(__i), -128, 127))
__PLUMB_BINARY(_mm_packus_epi16, __m128i, __v8hi, __v16qu, __plumb_clamp(__PLUMB_JOINED(__i), 0, 255))
__PLUMB_BINARY(_mm_packs_epi32, __m128i, __v4si, __v8hi, __plumb_clamp(__PLUMB_JOINED(__i), -32768, 32767))

__PLUMB_BINARY(_mm_avg_epu8, __m128i, __v16qu, __v16qu, (__a[__i] + __b[__i] + 1) / 2)
__PLUMB_BINARY(_mm_avg_epu16, __m128i, __v8hu, __v8hu, (__a[__i] + __b[__i] + 1) / 2)
__PLUMB_WHOLE(_mm_mullo_epi16, __m128i, __v8hu, __a * __b)
__PLUMB_WHOLE(_mm_mul_epu32, __m128i, __v2du, (__a & 0xffffffff) * (__b & 0xffffffff))
__PLUMB_BINARY(_mm_mulhi_epi16, __m128i, __v8hi, __v8hi, __a[__i] * __b[__i] >> 16)
__PLUMB_BINARY(_mm_mulhi_epu16, __m128i, __v8hu, __v8hu, (unsigned)__a[__i] * __b[__i] >> 16)
__PLUMB_BINARY(_mm_madd_epi16, __m128i, __v8hi, __v4su,
               (long)__a[2 * __i] * __b[2 * __i] + __a[2 * __i + 1] * __b[2 * __i + 1])

__PLUMB_INLINE __m128i _mm_sad_epu8(__m128i __a, __m128i __b) {
    __m128i __sums = {0};
    for (int __i = 0; __i < 16; __i++) __sums[__i / 8] += __builtin_abs(((__v16qu)__a)[__i] - ((__v16qu)__b)[__i]);
    return __sums;
}

#define __PLUMB_SHIFT(by_vector, by_number, as, op, otherwise)              \
    __PLUMB_INLINE __m128i by_vector(__m128i __x, __m128i __count) {        \
        as __a = (as)__x;                                                   \
        unsigned long __n = __count[0];                                     \
        return (__m128i)(__n < 8 * sizeof __a[0] ? __a op __n : otherwise); \
    }                                                                       \
    __PLUMB_INLINE __m128i by_number(__m128i __x, int __n) { return by_vector(__x, (__m128i){__n}); }
__PLUMB_SHIFT(_mm_sll_epi16, _mm_slli_epi16, __v8hu, <<, __a & 0)
__PLUMB_SHIFT(_mm_sll_epi32, _mm_slli_epi32, __v4su, <<, __a & 0)
__PLUMB_SHIFT(_mm_sll_epi64, _mm_slli_epi64, __v2du, <<, __a & 0)
__PLUMB_SHIFT(_mm_srl_epi16, _mm_srli_epi16, __v8hu, >>, __a & 0)
__PLUMB_SHIFT(_mm_srl_epi32, _mm_srli_epi32, __v4su, >>, __a & 0)
__PLUMB_SHIFT(_mm_srl_epi64, _mm_srli_epi64, __v2du, >>, __a & 0)
__PLUMB_SHIFT(_mm_sra_epi16, _mm_srai_epi16, __v8hi, >>, __a >> 15)
__PLUMB_SHIFT(_mm_sra_epi32, _mm_srai_epi32, __v4si, >>, __a >> 31)
__PLUMB_INLINE __m128i _mm_slli_si128(__m128i __a, unsigned __n) { return (__m128i)(__n < 16 ? (__uint128_t)__a << 8 * __n : 0); }
__PLUMB_INLINE __m128i _mm_srli_si128(__m128i __a, unsigned __n) { return (__m128i)(__n < 16 ? (__uint128_t)__a >> 8 * __n : 0); }
#define _mm_bslli_si128 _mm_slli_si128
#define _mm_bsrli_si128 _mm_srli_si128

/* Moving lanes. */
#define __PLUMB_LANE_ACCESS(suffix, type, as)                                    \
    __PLUMB_INLINE type _mm_extract_##suffix(__m128i __x, int __n) {             \
        as __a = (as)__x;                                                        \
        return __a[__n & __PLUMB_COUNT(__a) - 1];                                \
    }                                                                            \
    __PLUMB_INLINE __m128i _mm_insert_##suffix(__m128i __x, type __b, int __n) { \
        as __a = (as)__x;                                                        \
        __a[__n & __PLUMB_COUNT(__a) - 1] = __b;                                 \
        return (__m128i)__a;                                                     \
    }
__PLUMB_LANE_ACCESS(epi16, int, __v8hu)

__PLUMB_INLINE __m128i _mm_shuffle_epi32(__m128i __a, int __n) {
    return (__m128i)__builtin_shuffle((__v4si)__a, __n >> (__v4si){0, 2, 4, 6});
}
__PLUMB_INLINE __m128i _mm_shufflelo_epi16(__m128i __a, int __n) {
    __PLUMB_RETURN_LANES(__m128i, __v8hi, ((__v8hi)__a)[__i < 4 ? __n >> 2 * __i & 3 : __i]);
}
__PLUMB_INLINE __m128i _mm_shufflehi_epi16(__m128i __a, int __n) {
    __PLUMB_RETURN_LANES(__m128i, __v8hi, ((__v8hi)__a)[__i < 4 ? __i : 4 + (__n >> 2 * (__i - 4) & 3)]);
}
__PLUMB_INLINE __m128i _mm_move_epi64(__m128i __a) { return (__m128i){__a[0]}; }

__PLUMB_INLINE __m128i _mm_set1_epi8(char __a) { return (__m128i)((__v16qi){0} + __a); }
__PLUMB_INLINE __m128i _mm_set1_epi16(short __a) { return (__m128i)((__v8hi){0} + __a); }
__PLUMB_INLINE __m128i _mm_set1_epi32(int __a) { return (__m128i)(__v4si){__a, __a, __a, __a}; }
__PLUMB_INLINE __m128i _mm_set1_epi64x(long long __a) { return (__m128i){__a, __a}; }
__PLUMB_INLINE __m128i _mm_set_epi64x(long long __b, long long __a) { return (__m128i){__a, __b}; }

#define __PLUMB_UP4(before, n) before n##0, before n##1, before n##2, before n##3
#define __PLUMB_UP8(before, n) __PLUMB_UP4(before, n##0), __PLUMB_UP4(before, n##1)
#define __PLUMB_UP16(before, n) __PLUMB_UP8(before, n##0), __PLUMB_UP8(before, n##1)
#define __PLUMB_DOWN4(before, n) before n##3, before n##2, before n##1, before n##0
#define __PLUMB_DOWN8(before, n) __PLUMB_DOWN4(before, n##1), __PLUMB_DOWN4(before, n##0)
#define __PLUMB_DOWN16(before, n) __PLUMB_DOWN8(before, n##1), __PLUMB_DOWN8(before, n##0)
#define __PLUMB_SET(suffix, lane, as, up, down)                                                  \
    __PLUMB_INLINE __m128i _mm_setr_##suffix(up(lane, __a)) { return (__m128i)(as){up(, __a)}; } \
    __PLUMB_INLINE __m128i _mm_set_##suffix(down(lane, __a)) { return (__m128i)(as){up(, __a)}; }
__PLUMB_SET(epi8, char, __v16qi, __PLUMB_UP16, __PLUMB_DOWN16)
__PLUMB_SET(epi16, short, __v8hi, __PLUMB_UP8, __PLUMB_DOWN8)
__PLUMB_SET(epi32, int, __v4si, __PLUMB_UP4, __PLUMB_DOWN4)

/* Memory. */
__PLUMB_MEMORY(si128, __m128i, __m128i)

#define __PLUMB_FIRST_LANE(load, store, target, lane, as)                                        \
    __PLUMB_INLINE __m128i load(const target *__p) { return (__m128i)(as){*(const lane *)__p}; } \
    __PLUMB_INLINE void store(target *__p, __m128i __a) { *(lane *)__p = ((as)__a)[0]; }
__PLUMB_FIRST_LANE(_mm_loadu_si16, _mm_storeu_si16, void, short, __v8hi)
__PLUMB_FIRST_LANE(_mm_loadu_si32, _mm_storeu_si32, void, int, __v4si)
__PLUMB_FIRST_LANE(_mm_loadu_si64, _mm_storeu_si64, void, long long, __v2di)
__PLUMB_FIRST_LANE(_mm_loadl_epi64, _mm_storel_epi64, __m128i, long long, __v2di)

__PLUMB_INLINE void _mm_maskmoveu_si128(__m128i __a, __m128i __mask, char *__p) {
    for (int __i = 0; __i < 16; __i++)
        if (((__v16qs)__mask)[__i] < 0) __p[__i] = ((__v16qi)__a)[__i];
}
__PLUMB_INLINE void _mm_stream_si32(int *__p, int __a) { *__p = __a; }
__PLUMB_INLINE void _mm_stream_si64(long long *__p, long long __a) { *__p = __a; }
__PLUMB_INLINE void _mm_lfence(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }
__PLUMB_INLINE void _mm_mfence(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }
#ifdef __x86_64__
__PLUMB_INLINE void _mm_clflush(const void *__p) { __asm__ __volatile__("clflush (%0)" : : "r"(__p) : "memory"); }
#endif

#endif
