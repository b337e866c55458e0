/* GNU's vectors: each operator is compared with what it does to scalars. */
#include <stdarg.h>

#include "check.h"

#define VECTOR(type, lanes) type __attribute__((vector_size(lanes * sizeof(type))))
typedef VECTOR(int, 4) ints;
typedef VECTOR(unsigned, 4) naturals;
typedef VECTOR(float, 4) floats;
typedef VECTOR(short, 4) shorts;
typedef VECTOR(int, 2) pair;

#define EACH(result, lanes, expected) \
    for (int i = 0; i < lanes; i++) CHECK((result)[i] == (expected))
#define IS(vector, ...) same((__typeof__(vector)[]){vector}, &(__typeof__(vector)){__VA_ARGS__}, sizeof(vector))
#define COMPUTES(op)                        \
    r = a op b;                             \
    EACH(r, count, (lane)(a[i] op b[i]));   \
    r = a, r op##= 3;                       \
    EACH(r, count, (lane)(a[i] op 3));      \
    r = 1 op b;                             \
    EACH(r, count, (lane)(1 op b[i]));
#define COMPARES(op) EACH(a op b * 2, count, -(a[i] op (lane)(b[i] * 2)));
#define BITWISE COMPUTES(%) COMPUTES(&) COMPUTES(|) COMPUTES(^) COMPUTES(>>) EACH(~a, count, (lane)~a[i]);
#define OPERATORS(name, type, lanes, more)                                       \
    static void name(void) {                                                     \
        typedef type lane;                                                       \
        enum { count = lanes };                                                  \
        VECTOR(type, lanes) a, b, r;                                             \
        for (int i = 0; i < count; i++) a[i] = i * 7 % 23 - 9, b[i] = i % 5 + 1; \
        COMPUTES(+) COMPUTES(-) COMPUTES(*) COMPUTES(/) more                     \
        COMPARES(==) COMPARES(<) COMPARES(>=)                                    \
        EACH(-a, count, (lane)-a[i]);                                            \
    }
OPERATORS(on_bytes, signed char, 32, BITWISE)
OPERATORS(on_few_bytes, unsigned char, 2, BITWISE COMPUTES(<<))
OPERATORS(on_shorts, short, 8, BITWISE)
OPERATORS(on_longs, unsigned long, 1, BITWISE COMPUTES(<<))
OPERATORS(on_huge, __int128, 2, BITWISE)
OPERATORS(on_floats, float, 4, )

static ints table[2] = {1, 2, 3, 4, {5}};
static pair split = (pair)0x200000001;

/* gcc does not take these for constants, though clang does. */
#ifdef __plumb__
#define CONSTANT static const
#else
#define CONSTANT const
#endif

static void initializers(void) {
    CONSTANT ints folded = (ints){1, 2, 3, 4} * 2 - ((ints){0, 5, 0, 5} > 1);
    CONSTANT long joined = (long)__builtin_shufflevector(-(ints){-4, -3}, (ints){}, 1, 0);
    struct { char tag; floats value; } mixed = {1, {2, 3}};
    CHECK(IS(table[0], 1, 2, 3, 4) && IS(table[1], 5) && IS(folded, 2, 5, 6, 9));
    CHECK(IS(split, 1, 2) && joined == 0x400000003 && IS(mixed.value, 2, 3, 0, 0));
    CHECK(sizeof mixed == 32 && _Alignof(pair) == 8);
}

static void conversions(ints a, floats x) {
    CHECK(IS((ints)x, 0x3fc00000, 0xc0200000) && (long)(pair)(long)a[1] == -2);
    CHECK(IS(__builtin_convertvector(x, shorts), 1, -2) && IS(__builtin_convertvector(a, floats), 1, -2, 3, -4));
    CHECK(IS((ints)(a > (naturals){2, 2, 2, 2}), 0, -1, -1, -1) && IS((ints)(x != x), 0) && HAS_TYPE((x < 1)[0], int));
    naturals mask = a < 0;
    CHECK(IS(mask >> 31, 0, 1, 0, 1) && IS(a[0] ? a : -a, 1, -2, 3, -4));
}

static void shuffles(ints a, ints selector) {
    ints b = a * 10;
    CHECK(IS(__builtin_shuffle(a, selector), 4, 2, 3, 1) && IS(__builtin_shuffle(a, b, selector), 40, 2, 30, 1));
    CHECK(IS(__builtin_shuffle(a, b, ((ints){4, -1, 1, 10})), 10, 40, 2, 3));
    CHECK(IS(__builtin_shufflevector(a, b, 6, 1), 30, 2));
    a = __builtin_shuffle(a, (ints){3, 2, 1, 0});
    CHECK(IS(a, 4, 3, 2, 1));
}

static void updates(void) {
    ints all[2] = {{1, 2}}, *next = all;
    volatile ints seen = {7};
    register ints kept = {};
    *next++ += 1, all[1]--, all[0][2] <<= 4, seen *= 2, kept[next - all] = 5;
    ints old = all[0]++;
    CHECK(next == all + 1 && IS(old, 2, 3, 16, 1) && IS(all[0], 3, 4, 17, 2) && all[1][3] == -1);
    shorts narrow = {1};
    narrow += kept[1] & 6;
    CHECK(IS(narrow, 5, 4, 4, 4));
    CHECK(seen[0] == 14 && kept[1] == 5);
}

static floats sum(int count, ...) {
    va_list list;
    floats total = {};
    va_start(list, count);
    while (count--) total += va_arg(list, floats);
    va_end(list);
    return total;
}

int main(void) {
    on_bytes(), on_few_bytes(), on_shorts(), on_longs(), on_huge(), on_floats();
    initializers();
    conversions((ints){1, -2, 3, -4}, (floats){1.5, -2.5});
    shuffles((ints){1, 2, 3, 4}, (ints){7, 1, -2, 8});
    updates();
    CHECK(sum(2, (floats){1, 2}, (floats){3, 4})[1] == 6);
}
