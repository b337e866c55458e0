/* Compiled once by gcc and once by Plumb. Each side calls the other's functions. */
#include <stdarg.h>

int printf(const char *, ...);
extern int failures;

#ifdef GCC_SIDE
#define MINE(name) gcc_##name
#define OTHER(name) plumb_##name
#else
#define MINE(name) plumb_##name
#define OTHER(name) gcc_##name
#endif
#define CHECK(condition) \
    if (!(condition)) failures++, printf("%s: %s\n", __func__, #condition)
#define BOTH(result, name, parameters) result OTHER(name) parameters; result MINE(name) parameters

#define VECTOR(type, size) type __attribute__((vector_size(size)))

/* A name, a type, and two members of it that are filled and compared. */
#define SHAPES(X) \
    X(bytes, struct { char a[3]; }, a[0], a[2]) \
    X(eleven, struct { char a[11]; }, a[1], a[10]) \
    X(longs, struct { long a; long b; }, a, b) \
    X(lone, struct { float a; }, a, a) \
    X(floats, struct { float a[3]; }, a[0], a[2]) \
    X(pair, struct { float a; double b; }, a, b) \
    X(doubles, struct { double a[4]; }, a[0], a[3]) \
    X(five, struct { float a[5]; }, a[0], a[4]) \
    X(mixed, struct { short a; double b; }, a, b) \
    X(word, struct { float a; int b; }, a, b) \
    X(pointer, struct { double a; char *b; }, a, a) \
    X(bits, struct { float a; int b : 12; }, a, b) \
    X(either, union { float a[2]; float b; }, a[0], a[1]) \
    X(packed, struct __attribute__((packed)) { char a; double b; }, a, b) \
    X(aligned, struct { _Alignas(16) long a; long b; }, a, b) \
    X(spaced, struct { float a; _Alignas(16) float b; }, a, b) \
    X(raised, struct __attribute__((aligned(16))) { long a; long b; }, a, b) \
    X(raised_floats, struct __attribute__((aligned(32))) { double a[4]; }, a[0], a[3]) \
    X(huge, struct { __int128 a; }, a, a) \
    X(huge_bits, struct { __int128 a : 70; unsigned __int128 b : 50; }, a, b) \
    X(extended, struct { long double a; }, a, a) \
    X(extended_pair, struct { long double a[2]; }, a[0], a[1]) \
    X(extended_or_int, union { long double a; int b; }, a, a) \
    X(extended_or_longs, union { long double a; long b[2]; }, b[0], b[1]) \
    X(extended_or_record, union { long double a; struct { float f; int i; long l; } s; }, s.i, s.l) \
    X(extended_or_floats, union { long double a; struct { float f; int i; double d; } s; }, s.i, s.d) \
    X(inner_in_memory, union { union { long double a; int i; } u; long l[2]; }, l[0], l[1]) \
    X(inner_integers, union { double d; union { long double a; long l[2]; } u; }, u.l[0], u.l[1]) \
    X(quad, struct { _Float128 a; }, a, a) \
    X(quads, struct { _Float128 a[4]; }, a[0], a[3]) \
    X(quad_or_long, union { _Float128 a; long b; }, a, a) \
    X(quad_or_floats, union { _Float128 a; float b[4]; }, b[0], b[3]) \
    X(vector_and_float, struct { VECTOR(char, 4) a; float b; }, a[3], b) \
    X(vector_and_double, struct { VECTOR(float, 8) a; double b; }, a[1], b) \
    X(vector_and_quad, struct { VECTOR(int, 16) a; _Float128 b; }, a[3], b) \
    X(short_vectors, struct { VECTOR(float, 8) a; VECTOR(char, 8) b; }, a[1], b[7]) \
    X(full_vectors, struct { VECTOR(short, 16) a[4]; }, a[0][0], a[3][7]) \
    X(unlike_vectors, struct { VECTOR(int, 8) a; VECTOR(int, 16) b; }, a[1], b[3]) \
    X(vector_or_longs, union { VECTOR(float, 16) a; long b[2]; }, a[0], a[3]) \
    X(lone_lane, struct { VECTOR(float, 4) a; int b; }, a[0], b) \
    X(complex_integer, struct { _Complex short a; float b; }, a, b) \
    X(large, struct { long a[40]; }, a[0], a[39])

/* The same for vectors, with two subscripts. */
#define VECTORS(X) \
    X(two_bytes, VECTOR(char, 2), [0], [1]) \
    X(two_shorts, VECTOR(short, 4), [0], [1]) \
    X(two_floats, VECTOR(float, 8), [0], [1]) \
    X(one_long, VECTOR(long, 8), [0], [0]) \
    X(one_double, VECTOR(double, 8), [0], [0]) \
    X(four_ints, VECTOR(int, 16), [0], [3]) \
    X(two_doubles, VECTOR(double, 16), [0], [1]) \
    X(eight_floats, VECTOR(float, 32), [0], [7]) \
    X(many_bytes, VECTOR(char, 128), [0], [127])

/* All argument registers but one of each class, on the targets with eight. */
#define SEVEN(type, p) type p##1, type p##2, type p##3, type p##4, type p##5, type p##6, type p##7

#define DEFINE_RECORD(name, type, first, last) DEFINE(name, type, .first, .last)
#define DEFINE(name, type, first, last) \
    typedef type name; \
    static name make_##name(int n) { name s; s first = n; s last = n + 1; return s; } \
    static int is_##name(name s, int n) { \
        name t = make_##name(n); \
        return s first == t first && s last == t last; \
    } \
    BOTH(name, early_##name, (int n, name s, float x)) { \
        CHECK(n == -1 && is_##name(s, 10) && x == 2); \
        return make_##name(20); \
    } \
    BOTH(name, late_##name, (SEVEN(long, n), SEVEN(double, x), name s, name t, signed char n, float x)) { \
        CHECK(n7 == 7 && x7 == 7 && is_##name(s, 30) && is_##name(t, 40) && n == -8 && x == 9); \
        return t; \
    } \
    BOTH(void, unnamed_##name, (int count, ...)) { \
        va_list list; \
        va_start(list, count); \
        for (int n = 0; n < count; n++) { \
            CHECK(is_##name(va_arg(list, name), 50)); \
            CHECK(va_arg(list, int) == n); \
            CHECK(va_arg(list, double) == n); \
        } \
        va_end(list); \
    } \
    static void call_##name(void) { \
        name s = make_##name(50); \
        CHECK(is_##name(OTHER(early_##name)(-1, make_##name(10), 2), 20)); \
        CHECK(is_##name(OTHER(late_##name)(1, 2, 3, 4, 5, 6, 7, 1, 2, 3, 4, 5, 6, 7, \
                                           make_##name(30), make_##name(40), -8, 9), 40)); \
        OTHER(unnamed_##name)(5, s, 0, 0., s, 1, 1., s, 2, 2., s, 3, 3., s, 4, 4.); \
    }
SHAPES(DEFINE_RECORD)
VECTORS(DEFINE)

/* Copying the large argument is a call, which all 16 bytes of the later ones must outlive. */
BOTH(_Complex long double, wide, (large s, SEVEN(_Float128, q), __int128 n, long double x)) {
    CHECK(is_large(s, 60) && q1 == q7 - 6 && q2 + q6 == q3 + q5 && q4 == 4 && n == -8);
    return __builtin_complex(x, x + n);
}

BOTH(long, big_frame, (SEVEN(long, n), SEVEN(int, m))) {
    volatile char bytes[200000];
    volatile long near = n1;
    bytes[0] = m7, bytes[4099] = m1, bytes[199999] = n7;
    return near + bytes[0] * 10 + bytes[4099] * 100 + bytes[199999] * 1000;
}

#define TIMES8(x) x x x x x x x x
BOTH(unsigned, far_branches, (int rounds)) {
    volatile unsigned state = 1;
    for (int n = 0; n < rounds; n++)
        switch (n % 7) {
        case 0: TIMES8(TIMES8(TIMES8(state = state * 33 + 70001;))) break;
        case 1: state ^= 0x00ff00ff; break;
        case 2: state >>= 3;
        case 3: state %= 1000003; break;
        case 4: state = (float)(state & 4095) * -1.5f < n ? ~state : state; break;
        case 5: state += __builtin_popcount(state) + __builtin_clz(state | 1); break;
        }
    return state;
}

BOTH(void, call_all, (void)) {
#define CALL(name, type, first, last) call_##name();
    SHAPES(CALL)
    VECTORS(CALL)
    CHECK(OTHER(big_frame)(1, 2, 3, 4, 5, 6, 7, 2, 0, 0, 0, 0, 0, 3) == 7231);
    CHECK(OTHER(wide)(make_large(60), 1, 2, 3, 4, 5, 6, 7, -8, 9) == 9 + 1.0i);
    CHECK(OTHER(far_branches)(30) == MINE(far_branches)(30));
}

#ifdef GCC_SIDE
int failures;

int main(void) {
    gcc_call_all();
    plumb_call_all();
    printf("%d failures\n", failures);
}
#endif
