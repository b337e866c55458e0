/* SSE3. */
#ifndef __PLUMB_PMMINTRIN_H
#define __PLUMB_PMMINTRIN_H

#include <emmintrin.h>

/* The operations on neighbouring lanes of __a, and then of __b. */
#define __PLUMB_HORIZONTAL(suffix, type, as)                                                               \
    __PLUMB_BINARY(_mm_hadd_##suffix, type, as, as, __PLUMB_JOINED(2 * __i) + __PLUMB_JOINED(2 * __i + 1)) \
    __PLUMB_BINARY(_mm_hsub_##suffix, type, as, as, __PLUMB_JOINED(2 * __i) - __PLUMB_JOINED(2 * __i + 1))
__PLUMB_HORIZONTAL(ps, __m128, __m128)
__PLUMB_HORIZONTAL(pd, __m128d, __m128d)

__PLUMB_WHOLE(_mm_addsub_ps, __m128, __m128, __builtin_shufflevector(__a - __b, __a + __b, 0, 5, 2, 7))
__PLUMB_WHOLE(_mm_addsub_pd, __m128d, __m128d, __builtin_shufflevector(__a - __b, __a + __b, 0, 3))
__PLUMB_INLINE __m128 _mm_moveldup_ps(__m128 __a) { return __builtin_shufflevector(__a, __a, 0, 0, 2, 2); }
__PLUMB_INLINE __m128 _mm_movehdup_ps(__m128 __a) { return __builtin_shufflevector(__a, __a, 1, 1, 3, 3); }
__PLUMB_INLINE __m128d _mm_movedup_pd(__m128d __a) { return _mm_set1_pd(__a[0]); }
#define _mm_loaddup_pd _mm_load1_pd
#define _mm_lddqu_si128 _mm_loadu_si128

#ifdef __x86_64__
#define _MM_DENORMALS_ZERO_OFF 0x0000
#define _MM_DENORMALS_ZERO_ON 0x0040
#define _MM_DENORMALS_ZERO_MASK 0x0040
#define _MM_GET_DENORMALS_ZERO_MODE() (_mm_getcsr() & _MM_DENORMALS_ZERO_MASK)
#define _MM_SET_DENORMALS_ZERO_MODE(mode) _mm_setcsr(_mm_getcsr() & ~_MM_DENORMALS_ZERO_MASK | (mode))
#endif

#endif
