/* SSE, without the operations on MMX registers. */
#ifndef __PLUMB_XMMINTRIN_H
#define __PLUMB_XMMINTRIN_H

#include <__plumb_lanes.h>
#if __STDC_HOSTED__ && __has_include(<stdlib.h>)
#include <mm_malloc.h>
#endif

#define _MM_SHUFFLE(d, c, b, a) ((d) << 6 | (c) << 4 | (b) << 2 | (a))

__PLUMB_FLOATING_FAMILY(ps, ss, __m128, float, 32)

/* The instructions only approximate these, and differently from one processor to the next. */
__PLUMB_INLINE __m128 _mm_rcp_ps(__m128 __a) { return 1 / __a; }
__PLUMB_INLINE __m128 _mm_rsqrt_ps(__m128 __a) { return 1 / _mm_sqrt_ps(__a); }
__PLUMB_INLINE __m128 _mm_rcp_ss(__m128 __a) { return __a[0] = 1 / __a[0], __a; }
__PLUMB_INLINE __m128 _mm_sqrt_ss(__m128 __a) { return __a[0] = _mm_sqrt_ps(__a)[0], __a; }
__PLUMB_INLINE __m128 _mm_rsqrt_ss(__m128 __a) { return _mm_rcp_ss(_mm_sqrt_ss(__a)); }

__PLUMB_INLINE __m128 _mm_setr_ps(float __a, float __b, float __c, float __d) { return (__m128){__a, __b, __c, __d}; }
__PLUMB_INLINE __m128 _mm_set_ps(float __d, float __c, float __b, float __a) { return (__m128){__a, __b, __c, __d}; }
__PLUMB_INLINE float _mm_cvtss_f32(__m128 __a) { return __a[0]; }
#define _mm_cvt_ss2si _mm_cvtss_si32
#define _mm_cvtt_ss2si _mm_cvttss_si32
#define _mm_cvt_si2ss _mm_cvtsi32_ss
#define _mm_cvtss_si64x _mm_cvtss_si64
#define _mm_cvttss_si64x _mm_cvttss_si64
#define _mm_cvtsi64x_ss _mm_cvtsi64_ss

__PLUMB_WHOLE(_mm_movehl_ps, __m128, __m128, __builtin_shufflevector(__a, __b, 6, 7, 2, 3))
__PLUMB_WHOLE(_mm_movelh_ps, __m128, __m128, __builtin_shufflevector(__a, __b, 0, 1, 4, 5))
__PLUMB_INLINE __m128 _mm_shuffle_ps(__m128 __a, __m128 __b, int __n) {
    return (__m128){__a[__n & 3], __a[__n >> 2 & 3], __b[__n >> 4 & 3], __b[__n >> 6 & 3]};
}

#define _MM_TRANSPOSE4_PS(a, b, c, d)                                    \
    do {                                                                 \
        __m128 __0 = _mm_unpacklo_ps(a, b), __1 = _mm_unpacklo_ps(c, d); \
        __m128 __2 = _mm_unpackhi_ps(a, b), __3 = _mm_unpackhi_ps(c, d); \
        (a) = _mm_movelh_ps(__0, __1), (b) = _mm_movehl_ps(__1, __0);    \
        (c) = _mm_movelh_ps(__2, __3), (d) = _mm_movehl_ps(__3, __2);    \
    } while (0)

__PLUMB_INLINE __m128 _mm_loadl_pi(__m128 __a, const __m64 *__p) { return ((__m64 *)&__a)[0] = *__p, __a; }
__PLUMB_INLINE __m128 _mm_loadh_pi(__m128 __a, const __m64 *__p) { return ((__m64 *)&__a)[1] = *__p, __a; }
__PLUMB_INLINE void _mm_storel_pi(__m64 *__p, __m128 __a) { *__p = ((__m64 *)&__a)[0]; }
__PLUMB_INLINE void _mm_storeh_pi(__m64 *__p, __m128 __a) { *__p = ((__m64 *)&__a)[1]; }

enum _mm_hint { _MM_HINT_NTA, _MM_HINT_T2, _MM_HINT_T1, _MM_HINT_T0, _MM_HINT_ET1 = 6, _MM_HINT_ET0 };
__PLUMB_INLINE void _mm_prefetch(const void *__p, enum _mm_hint __hint) { __builtin_prefetch(__p); }
__PLUMB_INLINE void _mm_sfence(void) { __PLUMB_X86("sfence"); }
__PLUMB_INLINE void _mm_pause(void) { __PLUMB_X86("pause"); }

/* Only x86-64 has the control and status register. */
#ifdef __x86_64__
__PLUMB_INLINE unsigned _mm_getcsr(void) {
    unsigned __value;
    __asm__ __volatile__("stmxcsr %0" : "=m"(__value));
    return __value;
}
__PLUMB_INLINE void _mm_setcsr(unsigned __value) { __asm__ __volatile__("ldmxcsr %0" : : "m"(__value) : "memory"); }

#define _MM_ROUND_NEAREST 0x0000
#define _MM_ROUND_DOWN 0x2000
#define _MM_ROUND_UP 0x4000
#define _MM_ROUND_TOWARD_ZERO 0x6000
#define _MM_ROUND_MASK 0x6000
#define _MM_FLUSH_ZERO_OFF 0x0000
#define _MM_FLUSH_ZERO_ON 0x8000
#define _MM_FLUSH_ZERO_MASK 0x8000
#define _MM_GET_ROUNDING_MODE() (_mm_getcsr() & _MM_ROUND_MASK)
#define _MM_SET_ROUNDING_MODE(mode) _mm_setcsr(_mm_getcsr() & ~_MM_ROUND_MASK | (mode))
#define _MM_GET_FLUSH_ZERO_MODE() (_mm_getcsr() & _MM_FLUSH_ZERO_MASK)
#define _MM_SET_FLUSH_ZERO_MODE(mode) _mm_setcsr(_mm_getcsr() & ~_MM_FLUSH_ZERO_MASK | (mode))
#endif

#endif
