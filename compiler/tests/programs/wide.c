/* `__int128`, `long double` and `_Float128`, on values that are not constant. */
#include <float.h>
#include <stdarg.h>

#include "check.h"

typedef unsigned __int128 u128;
#define WIDE(high, low) ((u128)(high) << 64 | (low))
#define GREATEST ((__int128)(~(u128)0 >> 1))

static void integers(u128 ones, __int128 minus, int count) {
    CHECK(ones + 1 == WIDE(1, 0) && WIDE(1, 0) - (ones - 1) == 2 && -ones == WIDE(-1ul, 1));
    CHECK(ones * ones == WIDE(-2ul, 1) && minus * ones == WIDE(-5ul, 5) && ~minus == 4);
    CHECK(ones * ones / ones == ones && WIDE(7, 0) % ones == 7 && minus / 2 == -2 && minus % 2 == -1);
    CHECK(ones << count == WIDE(-16ul, 0) && WIDE(ones, 0) >> count == ones >> 4);
    CHECK(ones << (count - 64) == WIDE(15, -16ul) && minus >> count == -1 && ones >> 0 * count == ones);
    CHECK(minus < 0 && (u128)minus > ones && minus <= minus && !(ones >= WIDE(1, 0)) && ones << 64);
    CHECK((char)(ones - 200) == 55 && (_Bool)(ones << 64) && (__int128)(short)minus == -5);
    CHECK((double)(ones << 64) == 0x1p128 && (float)minus == -5 && (__int128)(minus * 1e30) < -ones);
    CHECK((count ? minus : 1) == -5 && minus++ == -5 && --minus == -5 && (ones *= 2) == WIDE(1, -2ul));
}

static int classify(u128 value) {
    switch (value) {
    case 1: return 1;
    case WIDE(1, 1): return 2;
    case WIDE(2, 0) ... WIDE(-2ul, 0): return 3;
    case -1: return 4;
    }
    return 0;
}

static void overflow(__int128 greatest, u128 all) {
    __int128 result;
    u128 unsigned_result;
    long narrow;
    CHECK(__builtin_add_overflow(greatest, 1, &result) && result == -greatest - 1);
    CHECK(!__builtin_add_overflow(greatest, 1, &unsigned_result));
    CHECK(!__builtin_sub_overflow(all, all - 3, &narrow) && narrow == 3);
    CHECK(__builtin_mul_overflow(all, all, &unsigned_result) && unsigned_result == 1);
    CHECK(__builtin_mul_overflow(all, -1, &result) && !__builtin_mul_overflow(greatest, -1, &result));
    CHECK(!__builtin_mul_overflow(-1ul, -1ul, &unsigned_result) && __builtin_mul_overflow(-1ul, -1ul, &result));
    CHECK(result * 0 == 0 && (-greatest - 1) / 2 * 2 < 0 && greatest / 3 * -3 < 0);
}

static struct __attribute__((packed)) {
    unsigned first : 3;
    u128 all : 128;
    __int128 most : 100;
    u128 half : 64;
} fields = {5, WIDE(-3ul, 9), -7, -1ul};

static void bit_fields(void) {
    CHECK(fields.first == 5 && fields.all == WIDE(-3ul, 9) && fields.most == -7 && fields.half == -1ul);
    CHECK((fields.most = WIDE(1ul << 35, 0)) < 0 && (fields.half = WIDE(1, 2)) == 2);
    fields.all += 3;
    CHECK(fields.first == 5 && fields.all == WIDE(-3ul, 12) && fields.most == (__int128)WIDE(-1ul << 35, 0));
}

#define FLOATS(name, type, epsilon)                                                                \
    static type sum_##name(int count, ...) {                                                       \
        va_list list;                                                                              \
        va_start(list, count);                                                                     \
        type sum = 0;                                                                              \
        while (count--)                                                                            \
            sum += va_arg(list, type) * va_arg(list, __int128);                                    \
        va_end(list);                                                                              \
        return sum;                                                                                \
    }                                                                                              \
    static _Complex type swap_##name(_Complex type z) { return __builtin_complex(__imag__ z, __real__ z); } \
    static void name(type one, type zero) {                                                        \
        type next = one + epsilon, nan = zero / zero, infinity = one / zero;                       \
        CHECK(next > one && next - one == epsilon && one + epsilon / 2 == one && (double)next == 1); \
        CHECK(one / 4 - 1 == -0.75 && -next * 2 <= -2 && !(next >= 2) && !zero && next != one);    \
        CHECK(nan != nan && !(nan < one) && !(nan >= one) && nan && __builtin_isnan(nan + 1));     \
        CHECK(__builtin_isinf_sign(-infinity) == -1 && __builtin_signbit(-zero) && __builtin_isnormal(next)); \
        CHECK((int)(next * -3) == -3 && (unsigned char)(next * 254.5) == 254 && (long)(2 - next) == 0); \
        CHECK((unsigned long)(one * -1ul) == -1ul && (u128)(one * 0x1p127) == WIDE(1ul << 63, 0)); \
        CHECK((type)(unsigned)(one * 4e9) == 4e9 && (type)(__int128)(-one * 0x1p100) == -0x1p100); \
        CHECK(one++ == 1 && --one == 1 && (zero ? one : next) == next && (float)(one / 3) == 1.f / 3); \
        CHECK(sum_##name(2, one, (__int128)3, next, (__int128)-1) == 3 - next);                    \
        CHECK(swap_##name(next + 2.0i) - 2 == next * 1.0i);                                        \
    }
FLOATS(long_doubles, long double, LDBL_EPSILON)
FLOATS(quads, _Float128, (_Float128)0x1p-112)

int main(void) {
    integers(-1ul, -5, 68);
    CHECK(classify(1) == 1 && classify(WIDE(1, 1)) == 2 && classify(WIDE(1ul << 63, 5)) == 3);
    CHECK(classify(-1) == 4 && classify(-1ul) == 0 && classify(WIDE(-2ul, 1)) == 0);
    overflow(GREATEST, -1);
    bit_fields();
    long_doubles(1, 0);
    quads(1, 0);
    volatile long double two = 2;
    CHECK(__SIZEOF_INT128__ == 16 && __builtin_fabsf128(-two) < __builtin_inff128());
    CHECK(__builtin_copysignl(two, -0.0L) == -2 && __builtin_fabsl(-two) == (_Float128)two);
}
