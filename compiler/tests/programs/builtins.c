/* Built-in functions and complex numbers, on values that are not constant. */
#include <limits.h>
#include "check.h"

static void bits(unsigned value, long negative) {
    CHECK(__builtin_clz(value) == 24 && __builtin_ctzll(value) == 4 && __builtin_popcount(value) == 3);
    CHECK(__builtin_parity(value) == 1 && __builtin_ffs(value) == 5 && __builtin_clrsbl(negative) == 61);
    CHECK(__builtin_bswap16(value) == 0xb000 && __builtin_bswap64(value) == 0xb0ul << 56);
    CHECK(__builtin_labs(negative) == 3 && __builtin_expect(value, 0) == 0xb0);
    CHECK(__builtin_constant_p(1 + 2) && __builtin_choose_expr(0, 1.0, 'a') == 'a');
}

static void overflow(long most, unsigned long all) {
    long result;
    unsigned long wide;
    signed char small;
    CHECK(__builtin_add_overflow(most, 1, &result) && result == LONG_MIN);
    CHECK(!__builtin_add_overflow(most, 1, &wide) && __builtin_sub_overflow(0, all, &result));
    CHECK(__builtin_mul_overflow(all, all, &wide) && wide == 1);
    CHECK(!__builtin_mul_overflow(-most, -1, &result) && result == most);
    CHECK(__builtin_mul_overflow(16, 8, &small) && !__builtin_mul_overflow(-16, 8, &small));
}

static void classes(double zero, float tiny) {
    CHECK(__builtin_isnan(zero / zero) && __builtin_isinf_sign(-1 / zero) == -1);
    CHECK(__builtin_signbit(-zero) && !__builtin_isnormal(tiny) && __builtin_isfinite(tiny));
    CHECK(__builtin_fpclassify(0, 1, 2, 3, 4, tiny) == 3 && __builtin_isunordered(zero, __builtin_nan("")));
    CHECK(__builtin_copysign(2, -zero) == -2 && __builtin_fabsf(-tiny) == tiny);
}

static _Complex double constant = (1 + 2.0i) * (3 - 1.0i);
static _Complex float twice(_Complex float z) { return z + z; }

static void complex_numbers(_Complex double z) {
    CHECK(__real__ constant == 5 && __imag__ constant == 5 && twice(z) == 6 + 8.0i);
    CHECK(z + ~z == 6 && 1 - z == -2 - 4.0i && z / 2 != z);
    CHECK(z++ == 3 + 4.0i && (z -= 8) == -4 + 4.0i && (int)z == -4);
    __real__ z = 0;
    CHECK(z && !(z - z) && __builtin_cimag(__builtin_conj(z)) == -4);
}

_Static_assert(__builtin_mul_overflow_p(-1ul, -1ul, 0ul) && !__builtin_sub_overflow_p(0u, 1, 0), "");
static const int length = __builtin_strlen("abc\0d");

int main(void) {
    CHECK(length == 3);
    bits(0xb0, -3);
    overflow(LONG_MAX, ULONG_MAX);
    classes(0, 1e-40f);
    complex_numbers(__builtin_complex(3.0, 4.0));
    CHECK(__builtin_add_overflow_p(100, 28, (signed char)0) && !__builtin_mul_overflow_p(-1, -255, (unsigned char)0));
    CHECK(__builtin_bswap128(0x0102) >> 112 == 0x0201 && __builtin_bswap128((__int128)3 << 120) == 3);
    CHECK(__builtin_LINE() == __LINE__ && same(__builtin_FUNCTION(), "main", 5) && __builtin_clzimax(1) == 63);
    CHECK(same(__builtin_FILE(), __FILE__, sizeof __FILE__));
    char bytes[4];
    CHECK(__builtin_memcpy(__builtin_memset(bytes, 'a', 4), "b", 1) == bytes && same(bytes, "baaa", 4));
}
