/* Prints what libgcc and glibc give for the wide types and complex numbers, on awkward values. */
#include <float.h>
#include <stdio.h>

#ifndef ROUNDS
#define ROUNDS 40
#endif

typedef unsigned __int128 u128;

static unsigned long state = 1;

static unsigned long next(void) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return state ^ state >> 29;
}

/* Long runs of equal bits make carries and ties. */
static u128 integer(void) {
    u128 bits = (u128)next() << 64;
    bits |= next();
    if (next() % 2)
        bits = next() % 2 ? -1 : bits >> 120;
    bits <<= next() % 2 ? next() % 128 : 0;
    bits >>= next() % 2 ? next() % 128 : 0;
    return next() % 4 ? bits : -bits;
}

static void show(u128 bits) { printf(" %lx_%lx", (long)(bits >> 64), (long)bits); }

#define FLOATS(name, type, bytes)                                                        \
    static void show_##name(type value) {                                                \
        u128 bits = 0;                                                                   \
        if (value == value)                                                              \
            __builtin_memcpy(&bits, &value, bytes);                                      \
        show(value == value ? bits : -1);                                                \
    }                                                                                    \
    static type random_##name(void) {                                                    \
        static const type scales[] = {1, -1, 1, -1, 0x1p-70, 0x1p-128, 0x1p-270, 0x1p-1140L, \
                                      0x1p-16440L, 0x1p-8250L, 0x1p16260L, 0, -0.0, 1 / 0.0}; \
        type value = integer();                                                          \
        return value * scales[next() % (sizeof scales / sizeof *scales)];                \
    }                                                                                    \
    static void name(void) {                                                             \
        type a = random_##name(), b = next() % 4 ? random_##name() : a * (1 + 0x1p-52);  \
        show_##name(a + b), show_##name(a - b), show_##name(a * b), show_##name(a / b);  \
        show_##name((float)a), show_##name((double)a), show_##name((long double)a);      \
        show_##name((__int128)integer()), show_##name((long)next()), show_##name(next()); \
        printf(" %d%d%d%d", a < b, a <= b, a == b, a > b);                               \
        if (a > -0x1p127 && a < 0x1p127)                                                 \
            show((__int128)a), show((u128)(a < 0 ? -a : a) * 2), show((long)(a / 0x1p64)); \
        if (a >= 0 && a < 0x1p128)                                                       \
            show((unsigned long)(a / 0x1p64));                                           \
        puts("");                                                                        \
    }
FLOATS(long_doubles, long double, (LDBL_MANT_DIG == 64 ? 10 : 16))
FLOATS(quads, _Float128, 16)

static void integers(void) {
    u128 a = integer(), b = integer();
    int count = next() % 128;
    show(a + b), show(a - b), show(a * b), show(a << count), show(a >> count);
    show((__int128)a >> count), show((u128)(double)(a >> 1)), show((__int128)(float)((__int128)a >> 1));
    if (b && b != -1)
        show(a / b), show(a % b), show((__int128)a / (__int128)b), show((__int128)a % (__int128)b);
    printf(" %d%d\n", a < b, (__int128)a <= (__int128)b);
}

/* The finite quotients are exact, so every library agrees on them. */
#define COMPLEX(type)                                                                   \
    do {                                                                                \
        static const type parts[] = {0, 2, -2, 1 / 0.0, -1 / 0.0, __builtin_nan("")};   \
        type p[4];                                                                      \
        for (int i = 0; i < 4; i++)                                                     \
            p[i] = parts[next() % 6];                                                   \
        _Complex type z = __builtin_complex(p[0], p[1]), w = __builtin_complex(p[2], p[3]); \
        _Complex type results[] = {z * w, z / w};                                       \
        for (int i = 0; i < 4; i++)                                                     \
            show_quads(((type *)results)[i] + 0);                                       \
        puts("");                                                                       \
    } while (0)

int main(void) {
    for (int round = 0; round < ROUNDS; round++) {
        integers();
        long_doubles();
        quads();
        COMPLEX(float);
        COMPLEX(double);
        COMPLEX(long double);
        long double value = (__int128)integer() / 0x1p70L;
        printf("%Lf %.30Le %Lg %La %.2LA %.0La\n", value, value, value, value, value, value);
    }
    printf("%La %La %La %.20Lg\n", LDBL_MAX, LDBL_TRUE_MIN, 0.0L, 1e1000L);
}
