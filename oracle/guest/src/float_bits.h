/* The parts of a float, in any of the four formats. */
#ifndef PLUMB_FLOAT_BITS_H
#define PLUMB_FLOAT_BITS_H

typedef unsigned __int128 u128;

struct format {
    /* The bits of the mantissa, and how many of them are stored below the exponent. */
    int precision, stored;
    /* The biased exponent of an infinity. */
    int infinite;
};

static const struct format binary32 = {24, 23, 255}, binary64 = {53, 52, 2047};
static const struct format x87 = {64, 64, 32767}, binary128 = {113, 112, 32767};

/* If it is finite, `mantissa` times two to the `exponent`. */
struct number {
    u128 mantissa;
    int exponent, negative;
    enum { FINITE, INFINITE, NOT_A_NUMBER } class;
};

/* The bits above those of the format are unspecified. */
#define BITS_OF(type, x) ((union { type value; u128 bits; }){.value = (x)}.bits)
#define WITH_BITS(type, x) ((union { type value; u128 bits; }){.bits = (x)}.value)

static struct number unpack(const struct format *format, u128 bits) {
    u128 one = (u128)1 << (format->precision - 1), fraction = bits & (one - 1);
    unsigned head = bits >> format->stored;
    int biased = head & format->infinite;
    return (struct number){
        .mantissa = biased ? one | fraction : fraction,
        .exponent = (biased ? biased : 1) - format->infinite / 2 - (format->precision - 1),
        .negative = (head & (format->infinite + 1)) != 0,
        .class = biased != format->infinite ? FINITE : fraction ? NOT_A_NUMBER : INFINITE,
    };
}

#endif
