/* GNU's other integers: complex ones, bit-fields wider than `int`, and machine modes. */
#include "check.h"

static _Complex short constant = (3 + 4i) * (1 - 2i);

static _Complex char halved(_Complex long z) { return z / 2; }

static void complex_integers(_Complex int a, _Complex unsigned char b) {
    CHECK(constant == 11 - 2i && sizeof constant == 4 && HAS_TYPE(2uLi, _Complex unsigned long));
    CHECK(a * a == 16 + 30i && -a == -5 - 3i && ~a == 5 - 3i && a - 5 == 3i && halved(a) == 2 + 1i);
    CHECK((20 + 10i) / (a - 3i) == 4 + 2i && a * 4i / 4i == a && (100 + 7i) / a == 20 + 1i);
    CHECK(b + b == 144 + 2i && b + 200 == 400 + 1i && a * 0.5 == 2.5 + 1.5i && (int)a == 5 && !(a - a));
    struct { int low : 4; } bits = {1};
    bits.low += a, a *= 2i, __imag__ a += 1, a++;
    CHECK(bits.low == 6 && a == -5 + 11i);
}

struct fields {
    unsigned long small : 33, large : 40;
    long sign : 36;
    unsigned __int128 huge : 100, word : 64;
};

static void wide_fields(struct fields f) {
    CHECK(f.small + f.small == 0 && f.small + f.large == 0x100000001 && f.small + 0ul + f.small == 1ul << 33);
    CHECK(-f.large == 0xffffffffff && ~f.small == 0xffffffff && f.large << 39 << 1 == 0 && f.large - 2 == -1);
    CHECK(f.sign < 0 && f.sign > f.large && f.sign < f.small && f.large - 2L < 0);
    CHECK((f.large ? -1 : f.large) + 0ul == 0xffffffffff && -f.huge >> 99 == 1 && -f.word >> 63 == 1);
    struct { unsigned long narrow : 20; } divisor = {5};
    struct fields copy = f;
    CHECK((copy.sign %= divisor.narrow) == -3);
    unsigned long all = 1;
    int negative = -2;
    all -= f.large + 1, negative /= f.large + 1, f.sign /= f.large + 15;
    CHECK(all == 2 - 3ul && negative == -1 && f.sign == -1 && f.large-- == 1 && --f.large + 0ul == 0xffffffffff);
}

typedef float twice __attribute__((mode(DF)));
typedef _Complex float complex_twice __attribute__((__mode__(__DC__)));
typedef unsigned bytes __attribute__((mode(QI), vector_size(4)));
typedef int words __attribute__((mode(V2DI)));

int main(void) {
    complex_integers(5 + 3i, 200 + 1i);
    wide_fields((struct fields){1ul << 32, 1, -3, 1, 1});
    CHECK(HAS_TYPE((twice)0, double) && HAS_TYPE((complex_twice)0, _Complex double));
    CHECK(HAS_TYPE((bytes){}[3], unsigned char) && sizeof(words) == 16);
}
