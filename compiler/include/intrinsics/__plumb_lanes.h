/* What the x86 intrinsics are written with. Each is an instruction of the IR or portable C, so every
   target has them. */
#ifndef __PLUMB_LANES_H
#define __PLUMB_LANES_H

#define __PLUMB_VECTOR(lane, name) typedef lane name __attribute__((__vector_size__(16)))
__PLUMB_VECTOR(float, __m128);
__PLUMB_VECTOR(double, __m128d);
__PLUMB_VECTOR(long long, __m128i);
typedef int __m64 __attribute__((__vector_size__(8)));
typedef __m128 __m128_u __attribute__((__aligned__(1)));
typedef __m128d __m128d_u __attribute__((__aligned__(1)));
typedef __m128i __m128i_u __attribute__((__aligned__(1)));

/* Programs for gcc use these names too. */
__PLUMB_VECTOR(char, __v16qi);
__PLUMB_VECTOR(signed char, __v16qs);
__PLUMB_VECTOR(unsigned char, __v16qu);
__PLUMB_VECTOR(short, __v8hi);
__PLUMB_VECTOR(unsigned short, __v8hu);
__PLUMB_VECTOR(int, __v4si);
__PLUMB_VECTOR(unsigned, __v4su);
__PLUMB_VECTOR(long long, __v2di);
__PLUMB_VECTOR(unsigned long long, __v2du);
__PLUMB_VECTOR(float, __v4sf);
__PLUMB_VECTOR(double, __v2df);

#define __PLUMB_INLINE extern __inline__ __attribute__((__gnu_inline__, __always_inline__))
#define __PLUMB_COUNT(vector) ((int)(sizeof(vector) / sizeof((vector)[0])))

#define __PLUMB_DO(instruction, ...) __builtin_plumb_instruction("vector " instruction, __VA_ARGS__)
#define __PLUMB_DIRECT(name, type, instruction) \
    __PLUMB_INLINE type name(type __a, type __b) { return (type)__PLUMB_DO(instruction, __a, __b); }
#define __PLUMB_X86(...) __builtin_plumb_instruction("x86 " __VA_ARGS__)

/* Returns a `type` whose lane __i, when it is seen as a `to`, is `lane`. */
#define __PLUMB_RETURN_LANES(type, to, lane)                              \
    to __r;                                                               \
    for (int __i = 0; __i < __PLUMB_COUNT(__r); __i++) __r[__i] = (lane); \
    return (type)__r

/* Each defines a function whose vectors are __a and __b, seen as `from`. */
#define __PLUMB_UNARY(name, type, operand, from, to, lane) \
    __PLUMB_INLINE type name(operand __x) {                \
        from __a = (from)__x;                              \
        __PLUMB_RETURN_LANES(type, to, lane);              \
    }
#define __PLUMB_BINARY(name, type, from, to, lane) \
    __PLUMB_INLINE type name(type __x, type __y) { \
        from __a = (from)__x, __b = (from)__y;     \
        __PLUMB_RETURN_LANES(type, to, lane);      \
    }
#define __PLUMB_WHOLE(name, type, from, value)     \
    __PLUMB_INLINE type name(type __x, type __y) { \
        from __a = (from)__x, __b = (from)__y;     \
        return (type)(value);                      \
    }

/* An operation on all floating lanes, and the same on the first with the others kept. */
#define __PLUMB_FLOATING(all, first, type, value)   \
    __PLUMB_WHOLE(all, type, type, value)           \
    __PLUMB_INLINE type first(type __a, type __b) { \
        __a[0] = all(__a, __b)[0];                  \
        return __a;                                 \
    }

/* The lanes of `then` where those of `mask` are -1, and else those of `otherwise`. */
#define __PLUMB_SELECT(mask, then, otherwise) \
    ((__m128i)(mask) & (__m128i)(then) | ~(__m128i)(mask) & (__m128i)(otherwise))

/* What SSE has for `float` and SSE2 for `double`, with the suffixes `p` and `s` of the names. */
#define __PLUMB_FLOATING_FAMILY(p, s, type, lane, bits)                                                     \
    __PLUMB_FLOATING(_mm_add_##p, _mm_add_##s, type, __a + __b)                                             \
    __PLUMB_FLOATING(_mm_sub_##p, _mm_sub_##s, type, __a - __b)                                             \
    __PLUMB_FLOATING(_mm_mul_##p, _mm_mul_##s, type, __a * __b)                                             \
    __PLUMB_FLOATING(_mm_div_##p, _mm_div_##s, type, __a / __b)                                             \
    __PLUMB_FLOATING(_mm_min_##p, _mm_min_##s, type, __PLUMB_SELECT(__a < __b, __a, __b))                   \
    __PLUMB_FLOATING(_mm_max_##p, _mm_max_##s, type, __PLUMB_SELECT(__a > __b, __a, __b))                   \
    __PLUMB_FLOATING(_mm_cmpord_##p, _mm_cmpord_##s, type, (__a == __a) & (__b == __b))                     \
    __PLUMB_FLOATING(_mm_cmpunord_##p, _mm_cmpunord_##s, type, (__a != __a) | (__b != __b))                 \
    __PLUMB_RELATION(eq_##p, eq_##s, type, ==)                                                              \
    __PLUMB_RELATION(lt_##p, lt_##s, type, <)                                                               \
    __PLUMB_RELATION(le_##p, le_##s, type, <=)                                                              \
    __PLUMB_RELATION(gt_##p, gt_##s, type, >)                                                               \
    __PLUMB_RELATION(ge_##p, ge_##s, type, >=)                                                              \
    __PLUMB_FLAGS(comi, s, type)                                                                            \
    __PLUMB_FLAGS(ucomi, s, type)                                                                           \
    __PLUMB_BITWISE(p, type)                                                                                \
    __PLUMB_MEMORY(p, type, lane)                                                                           \
    __PLUMB_INTERLEAVE(p, type, "i" #bits)                                                                  \
    __PLUMB_INLINE int _mm_movemask_##p(type __a) { return __PLUMB_DO("signs i" #bits, __a); }              \
    __PLUMB_INLINE type _mm_set1_##p(lane __a) { return (type)__PLUMB_DO("splat f" #bits, __a); }           \
    __PLUMB_INLINE type _mm_set_##p##1(lane __a) { return _mm_set1_##p(__a); }                              \
    __PLUMB_INLINE type _mm_set_##s(lane __a) { return (type){__a}; }                                       \
    __PLUMB_INLINE type _mm_move_##s(type __a, type __b) { return __a[0] = __b[0], __a; }                   \
    __PLUMB_INLINE type _mm_load_##s(const lane *__p) { return (type){*__p}; }                              \
    __PLUMB_INLINE type _mm_load1_##p(const lane *__p) { return _mm_set1_##p(*__p); }                       \
    __PLUMB_INLINE type _mm_load_##p##1(const lane *__p) { return _mm_set1_##p(*__p); }                     \
    __PLUMB_INLINE type _mm_loadr_##p(const lane *__p) {                                                    \
        __PLUMB_RETURN_LANES(type, type, __p[__PLUMB_COUNT(__r) - 1 - __i]);                                \
    }                                                                                                       \
    __PLUMB_INLINE void _mm_store_##s(lane *__p, type __a) { *__p = __a[0]; }                               \
    __PLUMB_INLINE void _mm_store1_##p(lane *__p, type __a) { *(type *)__p = _mm_set1_##p(__a[0]); }        \
    __PLUMB_INLINE void _mm_store_##p##1(lane *__p, type __a) { _mm_store1_##p(__p, __a); }                 \
    __PLUMB_INLINE void _mm_storer_##p(lane *__p, type __a) { *(type *)__p = _mm_loadr_##p(&__a[0]); }      \
    __PLUMB_INLINE type _mm_cvtsi32_##s(type __a, int __b) { return __a[0] = __b, __a; }                    \
    __PLUMB_INLINE type _mm_cvtsi64_##s(type __a, long long __b) { return __a[0] = __b, __a; }              \
    __PLUMB_INLINE int _mm_cvtt##s##_si32(type __a) { return __plumb_to_int(__a[0]); }                      \
    __PLUMB_INLINE int _mm_cvt##s##_si32(type __a) { return __plumb_to_int(__plumb_round(__a[0])); }        \
    __PLUMB_INLINE long long _mm_cvtt##s##_si64(type __a) { return __plumb_to_long(__a[0]); }               \
    __PLUMB_INLINE long long _mm_cvt##s##_si64(type __a) { return __plumb_to_long(__plumb_round(__a[0])); } \
    __PLUMB_INLINE type _mm_sqrt_##p(type __a) { return (type)__PLUMB_DO("sqrt f" #bits, __a); }

#define __PLUMB_RELATION(all, first, type, op)                       \
    __PLUMB_FLOATING(_mm_cmp##all, _mm_cmp##first, type, __a op __b) \
    __PLUMB_FLOATING(_mm_cmpn##all, _mm_cmpn##first, type, ~(__a op __b))

/* As with gcc 12, these read the processor's flags, to which a NaN is both less and equal. */
#define __PLUMB_FLAGS(name, s, type)                                                                               \
    __PLUMB_INLINE int _mm_##name##gt_##s(type __a, type __b) { return __a[0] > __b[0]; }                          \
    __PLUMB_INLINE int _mm_##name##ge_##s(type __a, type __b) { return __a[0] >= __b[0]; }                         \
    __PLUMB_INLINE int _mm_##name##lt_##s(type __a, type __b) { return !(__a[0] >= __b[0]); }                      \
    __PLUMB_INLINE int _mm_##name##le_##s(type __a, type __b) { return !(__a[0] > __b[0]); }                       \
    __PLUMB_INLINE int _mm_##name##neq_##s(type __a, type __b) { return __builtin_islessgreater(__a[0], __b[0]); } \
    __PLUMB_INLINE int _mm_##name##eq_##s(type __a, type __b) { return !_mm_##name##neq_##s(__a, __b); }

#define __PLUMB_BITWISE(suffix, type)                                    \
    __PLUMB_WHOLE(_mm_and_##suffix, type, __m128i, __a & __b)            \
    __PLUMB_DIRECT(_mm_andnot_##suffix, type, "andnot i64")              \
    __PLUMB_WHOLE(_mm_or_##suffix, type, __m128i, __a | __b)             \
    __PLUMB_WHOLE(_mm_xor_##suffix, type, __m128i, __a ^ __b)            \
    __PLUMB_INLINE type _mm_setzero_##suffix(void) { return (type){0}; } \
    __PLUMB_INLINE type _mm_undefined_##suffix(void) { return (type){0}; }

/* Only a non-temporal store needs alignment. */
#define __PLUMB_MEMORY(suffix, type, target)                                                 \
    __PLUMB_INLINE type _mm_load_##suffix(const target *__p) { return *(const type *)__p; }  \
    __PLUMB_INLINE type _mm_loadu_##suffix(const target *__p) { return *(const type *)__p; } \
    __PLUMB_INLINE void _mm_store_##suffix(target *__p, type __a) { *(type *)__p = __a; }    \
    __PLUMB_INLINE void _mm_storeu_##suffix(target *__p, type __a) { *(type *)__p = __a; }   \
    __PLUMB_INLINE void _mm_stream_##suffix(target *__p, type __a) { __PLUMB_X86("stream v128", __p, __a); }

#define __PLUMB_INTERLEAVE(suffix, type, lane)                  \
    __PLUMB_DIRECT(_mm_unpacklo_##suffix, type, "ziplow " lane) \
    __PLUMB_DIRECT(_mm_unpackhi_##suffix, type, "ziphigh " lane)

/* Lane `i` of __a followed by __b. */
#define __PLUMB_JOINED(i) ((i) < __PLUMB_COUNT(__a) ? __a : __b)[(i) % __PLUMB_COUNT(__a)]

__PLUMB_INLINE int __plumb_clamp(int __x, int __least, int __greatest) {
    return __x < __least ? __least : __x > __greatest ? __greatest : __x;
}

/* To an integer, in the current rounding direction: a sum as large as this has no fraction. */
__PLUMB_INLINE double __plumb_round(double __x) {
    double __large = __builtin_copysign(0x1p52, __x);
    return __builtin_fabs(__x) < 0x1p52 ? __builtin_copysign(__x + __large - __large, __x) : __x;
}

/* What does not fit becomes the least value. */
__PLUMB_INLINE int __plumb_to_int(double __x) {
    return __builtin_fabs(__x) < 0x1p31 ? (int)__x : -0x7fffffff - 1;
}
__PLUMB_INLINE long long __plumb_to_long(double __x) {
    return __builtin_fabs(__x) < 0x1p63 ? (long long)__x : -0x7fffffffffffffffLL - 1;
}

#endif
