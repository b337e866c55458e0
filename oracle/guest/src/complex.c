/* libgcc's routines for complex products and quotients, which keep to C17 G.5.1: a number with an
   infinite part is an infinity even if its other part is a NaN.

   A quotient is Smith's. Other libraries may differ from it in the last bits. */

#define IS_NAN(x) ((x) != (x))
#define IS_FINITE(x) ((x) - (x) == 0)
#define IS_INFINITE(x) (!IS_NAN(x) && !IS_FINITE(x))
#define SIZE(x) ((x) < 0 ? -(x) : (x))
/* A part of an infinity that is shrunk to a finite number in the same direction. */
#define DIRECTION(x) (!IS_INFINITE(x) ? 0 : (x) < 0 ? -1 : 1)
#define OR_ZERO(x) (IS_NAN(x) ? 0 : (x))

#define ROUTINES(mode, type)                                                                     \
    _Complex type __mul##mode##3(type a, type b, type c, type d) {                               \
        type ac = a * c, bd = b * d, ad = a * d, bc = b * c, x = ac - bd, y = ad + bc;           \
        if (!IS_NAN(x) || !IS_NAN(y))                                                            \
            return __builtin_complex(x, y);                                                      \
        int left = IS_INFINITE(a) || IS_INFINITE(b), right = IS_INFINITE(c) || IS_INFINITE(d);   \
        if (!left && !right && !IS_INFINITE(ac) && !IS_INFINITE(bd) && !IS_INFINITE(ad) &&       \
            !IS_INFINITE(bc))                                                                    \
            return __builtin_complex(x, y);                                                      \
        a = left ? DIRECTION(a) : OR_ZERO(a), b = left ? DIRECTION(b) : OR_ZERO(b);              \
        c = right ? DIRECTION(c) : OR_ZERO(c), d = right ? DIRECTION(d) : OR_ZERO(d);            \
        return __builtin_complex(a * c - b * d, a * d + b * c) * __builtin_inff();               \
    }                                                                                            \
                                                                                                 \
    _Complex type __div##mode##3(type a, type b, type c, type d) {                               \
        int is_steep = SIZE(c) < SIZE(d);                                                        \
        type ratio = is_steep ? c / d : d / c, below = is_steep ? c * ratio + d : d * ratio + c; \
        type x = (is_steep ? a * ratio + b : b * ratio + a) / below;                             \
        type y = (is_steep ? b * ratio - a : b - a * ratio) / below;                             \
        if (!IS_NAN(x) || !IS_NAN(y))                                                            \
            return __builtin_complex(x, y);                                                      \
        if (c == 0 && d == 0)                                                                    \
            return __builtin_complex(a, b) / c;                                                  \
        type scale = __builtin_inff();                                                           \
        if ((IS_INFINITE(a) || IS_INFINITE(b)) && IS_FINITE(c) && IS_FINITE(d))                  \
            a = DIRECTION(a), b = DIRECTION(b);                                                  \
        else if ((IS_INFINITE(c) || IS_INFINITE(d)) && IS_FINITE(a) && IS_FINITE(b))             \
            c = DIRECTION(c), d = DIRECTION(d), scale = 0;                                       \
        else                                                                                     \
            return __builtin_complex(x, y);                                                      \
        return __builtin_complex(a * c + b * d, b * c - a * d) * scale;                          \
    }

ROUTINES(sc, float)
ROUTINES(dc, double)
ROUTINES(tc, _Float128)
#ifdef __x86_64__
ROUTINES(xc, long double)
#endif
