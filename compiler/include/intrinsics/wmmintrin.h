/* AES (FIPS 197) and carry-less multiplication.

   With -maes and -mpclmul on x86-64 these are the instructions. Otherwise they are computed without
   tables or branches, so that their time does not depend on a key. */
#ifndef __PLUMB_WMMINTRIN_H
#define __PLUMB_WMMINTRIN_H

#include <emmintrin.h>

#define __PLUMB_BYTES(byte) (0x0101010101010101ULL * (byte))

/* These work on all sixteen bytes at once. The first two are in AES's field. */
__PLUMB_INLINE __v2du __plumb_doubled(__v2du __a) {
    return (__a & __PLUMB_BYTES(0x7f)) << 1 ^ (__a >> 7 & __PLUMB_BYTES(1)) * 0x1b;
}
__PLUMB_INLINE __v2du __plumb_product(__v2du __a, __v2du __b) {
    __v2du __sum = {0};
    for (int __i = 0; __i < 8; __i++, __a = __plumb_doubled(__a)) __sum ^= __a & (__b >> __i & __PLUMB_BYTES(1)) * 0xff;
    return __sum;
}
__PLUMB_INLINE __v2du __plumb_rotated(__v2du __a, int __n) {
    unsigned long long __low = __PLUMB_BYTES((1 << __n) - 1);
    return __a << __n & ~__low | __a >> (8 - __n) & __low;
}

/* The power 254, as the product of the powers 2, 4, … 128. */
__PLUMB_INLINE __v2du __plumb_inverse(__v2du __a) {
    __v2du __result = {__PLUMB_BYTES(1), __PLUMB_BYTES(1)};
    for (int __i = 0; __i < 7; __i++) __result = __plumb_product(__result, __a = __plumb_product(__a, __a));
    return __result;
}

__PLUMB_INLINE __m128i __plumb_substituted(__m128i __x) {
    __v2du __a = __plumb_inverse((__v2du)__x), __sum = __a ^ __PLUMB_BYTES(0x63);
    for (int __i = 1; __i <= 4; __i++) __sum ^= __plumb_rotated(__a, __i);
    return (__m128i)__sum;
}

#if defined __x86_64__ && defined __AES__

#define __PLUMB_AES_ROUND(name)                                             \
    __PLUMB_INLINE __m128i _mm_##name##_si128(__m128i __a, __m128i __key) { \
        __asm__(#name " %1, %0" : "+x"(__a) : "x"(__key));                  \
        return __a;                                                         \
    }
__PLUMB_AES_ROUND(aesenc)
__PLUMB_AES_ROUND(aesenclast)
__PLUMB_AES_ROUND(aesdec)
__PLUMB_AES_ROUND(aesdeclast)
__PLUMB_INLINE __m128i _mm_aesimc_si128(__m128i __a) {
    __asm__("aesimc %0, %0" : "+x"(__a));
    return __a;
}

#else

/* Row r of the state moves left by `step` times r columns. */
__PLUMB_INLINE __m128i __plumb_shifted_rows(__m128i __a, int __step) {
    __PLUMB_RETURN_LANES(__m128i, __v16qu, ((__v16qu)__a)[(__i + 4 * __step * __i) % 16]);
}

/* Each byte is replaced by the one `__n` rows further down its column. */
__PLUMB_INLINE __v2du __plumb_below(__v2du __a, int __n) {
    return (__v2du)((__v4su)__a >> 8 * __n | (__v4su)__a << (32 - 8 * __n));
}
__PLUMB_INLINE __m128i __plumb_mixed_columns(__v2du __a) {
    __v2du __pairs = __a ^ __plumb_below(__a, 1);
    return (__m128i)(__plumb_doubled(__pairs) ^ __plumb_below(__a, 1) ^ __plumb_below(__pairs, 2));
}

/* The inverse of the mixing polynomial is that polynomial times 4x² + 5. */
__PLUMB_INLINE __m128i _mm_aesimc_si128(__m128i __x) {
    __v2du __a = (__v2du)__x;
    return __plumb_mixed_columns(__a ^ __plumb_doubled(__plumb_doubled(__a ^ __plumb_below(__a, 2))));
}
__PLUMB_INLINE __m128i _mm_aesenclast_si128(__m128i __a, __m128i __key) {
    return __plumb_substituted(__plumb_shifted_rows(__a, 1)) ^ __key;
}
__PLUMB_INLINE __m128i _mm_aesdeclast_si128(__m128i __x, __m128i __key) {
    __v2du __a = (__v2du)__plumb_shifted_rows(__x, 3);
    __a = __plumb_rotated(__a, 1) ^ __plumb_rotated(__a, 3) ^ __plumb_rotated(__a, 6) ^ __PLUMB_BYTES(5);
    return (__m128i)__plumb_inverse(__a) ^ __key;
}
__PLUMB_INLINE __m128i _mm_aesenc_si128(__m128i __a, __m128i __key) {
    return __plumb_mixed_columns((__v2du)_mm_aesenclast_si128(__a, (__m128i){0})) ^ __key;
}
__PLUMB_INLINE __m128i _mm_aesdec_si128(__m128i __a, __m128i __key) {
    return _mm_aesimc_si128(_mm_aesdeclast_si128(__a, (__m128i){0})) ^ __key;
}

#endif

__PLUMB_INLINE __m128i _mm_aeskeygenassist_si128(__m128i __x, int __constant) {
    __v4su __a = (__v4su)__plumb_substituted(__x), __turned = (__a >> 8 | __a << 24) ^ (__constant & 255);
    return (__m128i)__builtin_shufflevector(__a, __turned, 1, 5, 3, 7);
}

__PLUMB_INLINE __m128i _mm_clmulepi64_si128(__m128i __x, __m128i __y, int __n) {
    __m128i __a = {__x[__n & 1]}, __b = {__y[__n >> 4 & 1]};
#if defined __x86_64__ && defined __PCLMUL__
    __asm__("pclmulqdq $0, %1, %0" : "+x"(__a) : "x"(__b));
    return __a;
#else
    __uint128_t __sum = 0;
    for (int __i = 63; __i >= 0; __i--) __sum = __sum << 1 ^ (unsigned long)(__a[0] & -(__b[0] >> __i & 1));
    return (__m128i)__sum;
#endif
}

#endif
