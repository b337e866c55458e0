/* The part of <math.h> whose results are exact or correctly rounded, and so the same in every C library. */
#include <errno.h>
#include <math.h>

enum { FRACTION_BITS = 52, EXPONENT_BIAS = 1023, INFINITE_EXPONENT = 2047 };

#define SIGN (1ul << 63)
#define FRACTION ((1ul << FRACTION_BITS) - 1)

union view {
    double value;
    unsigned long bits;
};

/* Machines disagree on the bits of a NaN, so all have the same ones here. */
static unsigned long bits_of(double value) {
    union view view;
    if (value != value)
        return ~SIGN;
    view.value = value;
    return view.bits;
}

static double from_bits(unsigned long bits) {
    union view view;
    view.bits = bits;
    return view.value;
}

static int biased_exponent(double value) {
    return bits_of(value) >> FRACTION_BITS & INFINITE_EXPONENT;
}

static double with_sign(double value, unsigned long sign) {
    return value != value ? value : from_bits((bits_of(value) & ~SIGN) | (sign & SIGN));
}

static double power_of_two(int exponent) {
    return from_bits((unsigned long)(exponent + EXPONENT_BIAS) << FRACTION_BITS);
}

/* Splits a value into a fraction from a half up to one, and a power of two. */
static double split(double value, int *exponent) {
    *exponent = 0;
    if (value == 0 || biased_exponent(value) == INFINITE_EXPONENT)
        return value;
    if (biased_exponent(value) == 0) {
        value *= power_of_two(FRACTION_BITS);
        *exponent = -FRACTION_BITS;
    }
    *exponent += biased_exponent(value) - (EXPONENT_BIAS - 1);
    return from_bits((bits_of(value) & (SIGN | FRACTION)) | bits_of(0.5));
}

/* The first product is exact, so the result is rounded once. */
static double scale(double value, long exponent) {
    enum { OUT_OF_RANGE = 1100 };
    int own;
    value = split(value, &own);
    exponent += own;
    if (exponent > OUT_OF_RANGE || exponent < -OUT_OF_RANGE)
        exponent = exponent < 0 ? -OUT_OF_RANGE : OUT_OF_RANGE;
    return value * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2);
}

/* Rounds down, toward zero or up, as `direction` is -1, 0 or 1. */
static double to_integer(double value, int direction) {
    if (biased_exponent(value) >= EXPONENT_BIAS + FRACTION_BITS)
        return value;
    long whole = value;
    if ((value - whole) * direction > 0)
        whole += direction;
    return with_sign(whole, bits_of(value));
}

/* Finds the root's bits one by one, and one more to round by. A root is never half way. */
static double root(double value) {
    if (value < 0) {
        errno = EDOM;
        return NAN;
    }
    if (value == 0 || biased_exponent(value) == INFINITE_EXPONENT)
        return value;
    int exponent;
    unsigned long rest = (bits_of(split(value, &exponent)) & FRACTION) + FRACTION + 1;
    unsigned long found = 0;
    rest <<= 2 - (exponent & 1);
    for (unsigned long bit = 2ul << FRACTION_BITS; bit; bit >>= 1, rest <<= 1)
        if (rest >= 2 * found + bit) {
            rest -= 2 * found + bit;
            found += bit;
        }
    return scale((long)(found + 1) / 2, (exponent + (exponent & 1)) / 2 - 1 - FRACTION_BITS);
}

int __isnan(double value) { return value != value; }
int __finite(double value) { return biased_exponent(value) != INFINITE_EXPONENT; }
int __signbit(double value) { return bits_of(value) >> 63; }

int __isinf(double value) {
    return value != value || biased_exponent(value) != INFINITE_EXPONENT ? 0 : value < 0 ? -1 : 1;
}

double fabs(double value) { return with_sign(value, 0); }
double copysign(double value, double sign) { return with_sign(value, bits_of(sign)); }
double ldexp(double value, int exponent) { return scale(value, exponent); }
double frexp(double value, int *exponent) { return split(value, exponent); }
double trunc(double value) { return to_integer(value, 0); }
double floor(double value) { return to_integer(value, -1); }
double ceil(double value) { return to_integer(value, 1); }
double sqrt(double value) { return root(value); }
double fmin(double a, double b) { return a < b || b != b ? a : b; }
double fmax(double a, double b) { return a > b || b != b ? a : b; }

float fabsf(float value) { return with_sign(value, 0); }
float copysignf(float value, float sign) { return with_sign(value, bits_of(sign)); }
float ldexpf(float value, int exponent) { return scale(value, exponent); }
float sqrtf(float value) { return root(value); }
float truncf(float value) { return to_integer(value, 0); }
float floorf(float value) { return to_integer(value, -1); }
float ceilf(float value) { return to_integer(value, 1); }
