/* SSE2, without the operations on MMX registers. */
#ifndef __PLUMB_EMMINTRIN_H
#define __PLUMB_EMMINTRIN_H

#include <xmmintrin.h>

#define _MM_SHUFFLE2(b, a) ((b) << 1 | (a))

__PLUMB_FLOATING_FAMILY(pd, sd, __m128d, double, 64)

__PLUMB_INLINE __m128d _mm_sqrt_sd(__m128d __a, __m128d __b) { return __a[0] = _mm_sqrt_pd(__b)[0], __a; }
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
__PLUMB_INLINE __m128 _mm_cvtepi32_ps(__m128i __a) { return (__m128)__PLUMB_DO("stof i32", __a); }
__PLUMB_UNARY(_mm_cvtps_pd, __m128d, __m128, __v4sf, __v2df, __a[__i])
__PLUMB_UNARY(_mm_cvtpd_ps, __m128, __m128d, __v2df, __v4sf, __i < 2 ? __a[__i] : 0)
__PLUMB_UNARY(_mm_cvttps_epi32, __m128i, __m128, __v4sf, __v4si, __plumb_to_int(__a[__i]))
__PLUMB_UNARY(_mm_cvtps_epi32, __m128i, __m128, __v4sf, __v4si, __plumb_to_int(__plumb_round(__a[__i])))
__PLUMB_UNARY(_mm_cvttpd_epi32, __m128i, __m128d, __v2df, __v4si, __i < 2 ? __plumb_to_int(__a[__i]) : 0)
__PLUMB_UNARY(_mm_cvtpd_epi32, __m128i, __m128d, __v2df, __v4si, __i < 2 ? __plumb_to_int(__plumb_round(__a[__i])) : 0)
__PLUMB_INLINE __m128 _mm_cvtsd_ss(__m128 __a, __m128d __b) { return __a[0] = __b[0], __a; }
__PLUMB_INLINE __m128d _mm_cvtss_sd(__m128d __a, __m128 __b) { return __a[0] = __b[0], __a; }
__PLUMB_INLINE double _mm_cvtsd_f64(__m128d __a) { return __a[0]; }
__PLUMB_INLINE int _mm_cvtsi128_si32(__m128i __a) { return __PLUMB_DO("extract i32", __a, 0); }
__PLUMB_INLINE long long _mm_cvtsi128_si64(__m128i __a) { return __a[0]; }
__PLUMB_INLINE __m128i _mm_cvtsi32_si128(int __a) { return __PLUMB_DO("pair i64", (unsigned)__a, 0); }
__PLUMB_INLINE __m128i _mm_cvtsi64_si128(long long __a) { return __PLUMB_DO("pair i64", __a, 0); }
#define _mm_cvtsd_si64x _mm_cvtsd_si64
#define _mm_cvttsd_si64x _mm_cvttsd_si64
#define _mm_cvtsi64x_sd _mm_cvtsi64_sd
#define _mm_cvtsi128_si64x _mm_cvtsi128_si64
#define _mm_cvtsi64x_si128 _mm_cvtsi64_si128

/* Integers. A shift by the width or more leaves only zeros or signs. */
__PLUMB_BITWISE(si128, __m128i)
__PLUMB_INLINE int _mm_movemask_epi8(__m128i __a) { return __PLUMB_DO("signs i8", __a); }

#define __PLUMB_INTEGERS(bits)                                 \
    __PLUMB_DIRECT(_mm_add_epi##bits, __m128i, "add i" #bits) \
    __PLUMB_DIRECT(_mm_sub_epi##bits, __m128i, "sub i" #bits) \
    __PLUMB_INTERLEAVE(epi##bits, __m128i, "i" #bits)
__PLUMB_INTEGERS(8)
__PLUMB_INTEGERS(16)
__PLUMB_INTEGERS(32)
__PLUMB_INTEGERS(64)

#define __PLUMB_ORDER(bits)                                    \
    __PLUMB_DIRECT(_mm_cmpeq_epi##bits, __m128i, "eq i" #bits) \
    __PLUMB_DIRECT(_mm_cmpgt_epi##bits, __m128i, "gt i" #bits) \
    __PLUMB_WHOLE(_mm_cmplt_epi##bits, __m128i, __m128i, __PLUMB_DO("gt i" #bits, __b, __a))
__PLUMB_ORDER(8)
__PLUMB_ORDER(16)
__PLUMB_ORDER(32)

#define __PLUMB_EXTREMES(suffix, sign, lane)                    \
    __PLUMB_DIRECT(_mm_min_##suffix, __m128i, sign "min " lane) \
    __PLUMB_DIRECT(_mm_max_##suffix, __m128i, sign "max " lane)
__PLUMB_EXTREMES(epu8, "u", "i8")
__PLUMB_EXTREMES(epi16, "s", "i16")

#define __PLUMB_SATURATING(suffix, sign, lane)                      \
    __PLUMB_DIRECT(_mm_adds_##suffix, __m128i, sign "addsat " lane) \
    __PLUMB_DIRECT(_mm_subs_##suffix, __m128i, sign "subsat " lane)
__PLUMB_SATURATING(epi8, "s", "i8")
__PLUMB_SATURATING(epu8, "u", "i8")
__PLUMB_SATURATING(epi16, "s", "i16")
__PLUMB_SATURATING(epu16, "u", "i16")
__PLUMB_DIRECT(_mm_packs_epi16, __m128i, "spack i16")
__PLUMB_DIRECT(_mm_packus_epi16, __m128i, "upack i16")
__PLUMB_DIRECT(_mm_packs_epi32, __m128i, "spack i32")

__PLUMB_DIRECT(_mm_avg_epu8, __m128i, "average i8")
__PLUMB_DIRECT(_mm_avg_epu16, __m128i, "average i16")
__PLUMB_DIRECT(_mm_mullo_epi16, __m128i, "mul i16")
__PLUMB_DIRECT(_mm_mul_epu32, __m128i, "muleven i32")
__PLUMB_DIRECT(_mm_mulhi_epi16, __m128i, "smulh i16")
__PLUMB_DIRECT(_mm_mulhi_epu16, __m128i, "umulh i16")
__PLUMB_DIRECT(_mm_madd_epi16, __m128i, "muladd i16")
__PLUMB_DIRECT(_mm_sad_epu8, __m128i, "distance i8")

#define __PLUMB_SHIFT(by_vector, by_number, instruction)                                              \
    __PLUMB_WHOLE(by_vector, __m128i, __m128i, __PLUMB_DO(instruction, __a, __b[0]))                  \
    __PLUMB_INLINE __m128i by_number(__m128i __a, int __n) { return __PLUMB_DO(instruction, __a, __n); }
__PLUMB_SHIFT(_mm_sll_epi16, _mm_slli_epi16, "shl i16")
__PLUMB_SHIFT(_mm_sll_epi32, _mm_slli_epi32, "shl i32")
__PLUMB_SHIFT(_mm_sll_epi64, _mm_slli_epi64, "shl i64")
__PLUMB_SHIFT(_mm_srl_epi16, _mm_srli_epi16, "lshr i16")
__PLUMB_SHIFT(_mm_srl_epi32, _mm_srli_epi32, "lshr i32")
__PLUMB_SHIFT(_mm_srl_epi64, _mm_srli_epi64, "lshr i64")
__PLUMB_SHIFT(_mm_sra_epi16, _mm_srai_epi16, "ashr i16")
__PLUMB_SHIFT(_mm_sra_epi32, _mm_srai_epi32, "ashr i32")

/* Moving lanes. As with clang, what the instruction has as an immediate must be a constant. */
#define _mm_slli_si128(a, n) __PLUMB_DO("bytesup i8", a, n)
#define _mm_srli_si128(a, n) __PLUMB_DO("bytesdown i8", a, n)
#define _mm_bslli_si128 _mm_slli_si128
#define _mm_bsrli_si128 _mm_srli_si128
#define _mm_extract_epi16(a, n) ((int)__PLUMB_DO("extract i16", a, n))
#define _mm_insert_epi16(a, b, n) __PLUMB_DO("insert i16", a, b, n)
#define _mm_shuffle_epi32(a, n) __PLUMB_DO("shuffle i32", a, n)
#define _mm_shufflelo_epi16(a, n) __PLUMB_DO("shufflelow i16", a, n)
#define _mm_shufflehi_epi16(a, n) __PLUMB_DO("shufflehigh i16", a, n)
__PLUMB_INLINE __m128i _mm_move_epi64(__m128i __a) { return (__m128i){__a[0]}; }

__PLUMB_INLINE __m128i _mm_set1_epi8(char __a) { return __PLUMB_DO("splat i8", __a); }
__PLUMB_INLINE __m128i _mm_set1_epi16(short __a) { return __PLUMB_DO("splat i16", __a); }
__PLUMB_INLINE __m128i _mm_set1_epi32(int __a) { return __PLUMB_DO("splat i32", __a); }
__PLUMB_INLINE __m128i _mm_set1_epi64x(long long __a) { return __PLUMB_DO("splat i64", __a); }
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
__PLUMB_INLINE void _mm_stream_si32(int *__p, int __a) { __PLUMB_X86("stream i32", __p, __a); }
__PLUMB_INLINE void _mm_stream_si64(long long *__p, long long __a) { __PLUMB_X86("stream i64", __p, __a); }
__PLUMB_INLINE void _mm_lfence(void) { __PLUMB_X86("lfence"); }
__PLUMB_INLINE void _mm_mfence(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }
__PLUMB_INLINE void _mm_clflush(const void *__p) { __PLUMB_X86("flush", __p); }

#endif
