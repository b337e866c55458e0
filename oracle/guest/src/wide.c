/* libgcc's routines for 128-bit division, binary128 arithmetic and the conversions of wide types.

   Nothing here may use an operation that is compiled to one of them. Floats are taken apart, computed
   with as integers and rounded to nearest. There are no exception flags. */
#include <float_bits.h>

static int leading_zeros(u128 value) {
    return value >> 64 ? __builtin_clzl(value >> 64) : 64 + __builtin_clzl(value);
}

static u128 divide(u128 dividend, u128 divisor, u128 *remainder) {
    if (!((dividend | divisor) >> 64)) {
        *remainder = (unsigned long)dividend % (unsigned long)divisor;
        return (unsigned long)dividend / (unsigned long)divisor;
    }
    if (!divisor)
        __builtin_trap();
    u128 quotient = 0;
    while (dividend >= divisor) {
        int shift = leading_zeros(divisor) - leading_zeros(dividend);
        shift -= divisor << shift > dividend;
        dividend -= divisor << shift;
        quotient |= (u128)1 << shift;
    }
    *remainder = dividend;
    return quotient;
}

static u128 with_sign(u128 value, int negative) { return negative ? -value : value; }
static u128 magnitude(__int128 value) { return with_sign(value, value < 0); }

u128 __udivti3(u128 a, u128 b) { return divide(a, b, &a); }
u128 __umodti3(u128 a, u128 b) { return divide(a, b, &a), a; }

__int128 __divti3(__int128 a, __int128 b) {
    return with_sign(__udivti3(magnitude(a), magnitude(b)), (a < 0) != (b < 0));
}

__int128 __modti3(__int128 a, __int128 b) {
    return with_sign(__umodti3(magnitude(a), magnitude(b)), a < 0);
}

/* Where an operand's highest bit is put: room for a carry above it, and for rounding below. */
enum { TOP = 125 };

static const struct number not_a_number = {.class = NOT_A_NUMBER};

static struct number operand(_Float128 value) {
    struct number number = unpack(&binary128, BITS_OF(_Float128, value));
    if (number.class == FINITE && number.mantissa) {
        int shift = leading_zeros(number.mantissa) - (127 - TOP);
        number.mantissa <<= shift;
        number.exponent -= shift;
    }
    return number;
}

static int is_zero(struct number number) { return number.class == FINITE && !number.mantissa; }

/* Shifts right. The lowest bit then also says whether any that were lost were set. */
static u128 jam(u128 value, int count) {
    return count > 127 ? value != 0 : value >> count | (value >> count << count != value);
}

/* The mantissa without its `count` lowest bits, to nearest and half to even. */
static u128 rounded(u128 mantissa, int count) {
    if (count < 2)
        mantissa <<= 2 - count;
    else
        mantissa = jam(mantissa, count - 2);
    return (mantissa + 1 + (mantissa >> 2 & 1)) >> 2;
}

static u128 pack(const struct format *format, struct number number) {
    int bias = format->infinite / 2, biased = 0, last = format->precision - 1;
    u128 mantissa = 0, one = (u128)1 << last;
    if (number.class == FINITE && number.mantissa) {
        biased = 127 - leading_zeros(number.mantissa) + number.exponent + bias;
        if (biased < 1)
            biased = 1;
        mantissa = rounded(number.mantissa, biased - bias - last - number.exponent);
        if (mantissa == 2 * one)
            mantissa = one, biased++;
        if (mantissa < one)
            biased = 0;
    }
    if (number.class != FINITE || biased >= format->infinite) {
        biased = format->infinite;
        mantissa = number.class == NOT_A_NUMBER ? one | one >> 1 : one;
    }
    u128 head = number.negative * (format->infinite + 1) + biased;
    return head << format->stored | (mantissa & (((u128)1 << format->stored) - 1));
}

static _Float128 result(struct number number) {
    return WITH_BITS(_Float128, pack(&binary128, number));
}

static struct number sum(struct number a, struct number b) {
    if (a.class != FINITE || b.class != FINITE) {
        int cancels = a.class == b.class && a.negative != b.negative;
        return cancels ? not_a_number : a.class > b.class ? a : b;
    }
    if (b.mantissa && (!a.mantissa || a.exponent < b.exponent ||
                       (a.exponent == b.exponent && a.mantissa < b.mantissa)))
        return sum(b, a);
    if (b.mantissa)
        a.mantissa += with_sign(jam(b.mantissa, a.exponent - b.exponent), a.negative != b.negative);
    if (!a.mantissa)
        a.negative &= b.negative;
    return a;
}

static struct number negated(struct number number) {
    number.negative = !number.negative;
    return number;
}

_Float128 __addtf3(_Float128 a, _Float128 b) { return result(sum(operand(a), operand(b))); }
_Float128 __subtf3(_Float128 a, _Float128 b) { return result(sum(operand(a), negated(operand(b)))); }

_Float128 __multf3(_Float128 left, _Float128 right) {
    struct number a = operand(left), b = operand(right);
    if ((a.class == INFINITE && is_zero(b)) || (b.class == INFINITE && is_zero(a)))
        return result(not_a_number);
    u128 a_low = (unsigned long)a.mantissa, a_high = a.mantissa >> 64;
    u128 b_low = (unsigned long)b.mantissa, b_high = b.mantissa >> 64;
    u128 middle = a_high * b_low + a_low * b_high + (a_low * b_low >> 64);
    return result((struct number){
        .mantissa = (a_high * b_high + (middle >> 64)) | (a.mantissa * b.mantissa != 0),
        .exponent = a.exponent + b.exponent + 128,
        .negative = a.negative != b.negative,
        .class = a.class > b.class ? a.class : b.class,
    });
}

_Float128 __divtf3(_Float128 left, _Float128 right) {
    enum { DIGITS = 117 };
    struct number a = operand(left), b = operand(right);
    struct number quotient = {.negative = a.negative != b.negative};
    if (a.class == NOT_A_NUMBER || b.class == NOT_A_NUMBER || (is_zero(a) && is_zero(b)) ||
        (a.class == INFINITE && b.class == INFINITE))
        return result(not_a_number);
    if (a.class == INFINITE || is_zero(b)) {
        quotient.class = INFINITE;
    } else if (b.class == FINITE) {
        for (int i = 0; i < DIGITS; i++) {
            int fits = a.mantissa >= b.mantissa;
            quotient.mantissa = quotient.mantissa << 1 | fits;
            a.mantissa = (a.mantissa - (fits ? b.mantissa : 0)) << 1;
        }
        quotient.mantissa |= a.mantissa != 0;
        quotient.exponent = a.exponent - b.exponent - (DIGITS - 1);
    }
    return result(quotient);
}

/* Apart from the sign, a greater float has greater bits. */
static __int128 rank(_Float128 value) {
    u128 bits = BITS_OF(_Float128, value);
    return with_sign(bits << 1 >> 1, bits >> 127);
}

long __letf2(_Float128 a, _Float128 b) {
    __int128 x = rank(a), y = rank(b);
    u128 infinity = (u128)binary128.infinite << binary128.stored;
    return magnitude(x) > infinity || magnitude(y) > infinity ? 1 : (x > y) - (x < y);
}

long __lttf2(_Float128 a, _Float128 b) { return __letf2(a, b); }
long __eqtf2(_Float128 a, _Float128 b) { return __letf2(a, b); }

static struct number integer(u128 value, int negative) {
    return (struct number){.mantissa = with_sign(value, negative), .negative = negative};
}

static u128 whole_part(struct number number) {
    if (number.exponent <= -128 || number.exponent >= 128)
        return 0;
    return with_sign(number.exponent < 0 ? number.mantissa >> -number.exponent
                                         : number.mantissa << number.exponent,
                     number.negative);
}

#define FROM_INTEGER(name, from, to, format) \
    to name(from value) { return WITH_BITS(to, pack(&format, integer(value, value < 0))); }
#define TO_INTEGER(name, from, format, to) \
    to name(from value) { return whole_part(unpack(&format, BITS_OF(from, value))); }
#define BETWEEN(name, from, source, to, target) \
    to name(from value) { return WITH_BITS(to, pack(&target, unpack(&source, BITS_OF(from, value)))); }
#define WITH_INT128(mode, type, format)                    \
    FROM_INTEGER(__floatti##mode, __int128, type, format)  \
    FROM_INTEGER(__floatunti##mode, u128, type, format)    \
    TO_INTEGER(__fix##mode##ti, type, format, __int128)    \
    TO_INTEGER(__fixuns##mode##ti, type, format, u128)
#define WITH_BINARY128(mode, type, format)                             \
    BETWEEN(__extend##mode##tf2, type, format, _Float128, binary128)   \
    BETWEEN(__trunctf##mode##2, _Float128, binary128, type, format)

WITH_INT128(sf, float, binary32)
WITH_INT128(df, double, binary64)
WITH_INT128(tf, _Float128, binary128)
WITH_BINARY128(sf, float, binary32)
WITH_BINARY128(df, double, binary64)
FROM_INTEGER(__floatditf, long, _Float128, binary128)
TO_INTEGER(__fixtfdi, _Float128, binary128, long)
TO_INTEGER(__fixunstfdi, _Float128, binary128, unsigned long)

#ifdef __x86_64__
WITH_INT128(xf, long double, x87)
WITH_BINARY128(xf, long double, x87)
TO_INTEGER(__fixunsxfdi, long double, x87, unsigned long)
#endif
