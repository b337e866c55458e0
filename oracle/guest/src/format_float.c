/* The conversions %a, %e, %f and %g.

   A float has a finite decimal expansion. It is worked out in full with integers and then rounded
   half to even, which gives glibc's digits. A NaN has no sign here, because machines disagree on
   the sign of the NaN that an operation makes. */
#include <float_bits.h>
#include <format.h>

enum { LIMB = 1000000000, LIMB_DIGITS = 9 };

/* The value is 0.DIGITS times ten to the power `point`. There are no zeros at either end. */
struct decimal {
    char *digits;
    long count, point;
};

/* Multiplies by `base` to the `power`, and returns the new number of limbs. */
static int scale(unsigned *limbs, int count, unsigned base, int power) {
    while (power > 0) {
        unsigned long factor = 1, carry = 0;
        for (; power > 0 && factor * base < LIMB; power--)
            factor *= base;
        for (int i = 0; i < count; i++) {
            carry += limbs[i] * factor;
            limbs[i] = carry % LIMB;
            carry /= LIMB;
        }
        if (carry)
            limbs[count++] = carry;
    }
    return count;
}

static void drop_trailing_zeros(struct decimal *number) {
    while (number->count && number->digits[number->count - 1] == '0')
        number->count--;
}

/* A mantissa takes at most four, and every twelve factors of five less than one more. */
static int limbs_needed(int exponent) {
    return 6 + (exponent < 0 ? -exponent : exponent) / 12;
}

/* Expands `mantissa` times two to the `exponent`. */
static void expand(struct decimal *number, u128 mantissa, int exponent) {
    number->count = 0;
    number->point = 1;
    if (!mantissa)
        return;
    for (; exponent < 0 && !(mantissa & 1); mantissa >>= 1)
        exponent++;
    unsigned limbs[limbs_needed(exponent)];
    int count = 0;
    for (; mantissa; mantissa /= LIMB)
        limbs[count++] = mantissa % LIMB;
    count = exponent < 0 ? scale(limbs, count, 5, -exponent) : scale(limbs, count, 2, exponent);
    while (count--) {
        for (unsigned unit = LIMB / 10; unit; unit /= 10) {
            int digit = limbs[count] / unit % 10;
            if (digit || number->count)
                number->digits[number->count++] = '0' + digit;
        }
    }
    number->point = number->count + (exponent < 0 ? exponent : 0);
    drop_trailing_zeros(number);
}

static void round_to(struct decimal *number, long kept) {
    if (kept >= number->count)
        return;
    if (kept < 0) {
        number->count = 0;
        return;
    }
    char next = number->digits[kept];
    int is_tie = next == '5' && kept + 1 == number->count;
    int up = is_tie ? kept && number->digits[kept - 1] & 1 : next >= '5';
    number->count = kept;
    if (!up) {
        drop_trailing_zeros(number);
        return;
    }
    while (number->count && number->digits[number->count - 1] == '9')
        number->count--;
    if (number->count) {
        number->digits[number->count - 1]++;
    } else {
        number->digits[number->count++] = '1';
        number->point++;
    }
}

static void put_digits(struct sink *sink, const struct decimal *number, long from, long to) {
    for (; from < to; from++)
        __plumb_put(sink, from >= 0 && from < number->count ? number->digits + from : "0", 1);
}

/* The end of a number, such as "e+05". */
struct suffix {
    char text[7];
    int length;
};

static void set_exponent(struct suffix *suffix, char letter, int exponent, int least_digits) {
    int magnitude = exponent < 0 ? -exponent : exponent, digits = 1;
    for (int rest = magnitude / 10; rest || digits < least_digits; rest /= 10)
        digits++;
    suffix->text[0] = letter;
    suffix->text[1] = exponent < 0 ? '-' : '+';
    suffix->length = 2 + digits;
    for (; digits; magnitude /= 10)
        suffix->text[1 + digits--] = '0' + magnitude % 10;
}

/* Writes a number whose point comes before the digit with the index `point`. */
static void put_number(struct sink *sink, const struct specification *field, const char *prefix,
                       const struct decimal *number, long point, long places,
                       const struct suffix *suffix) {
    long whole = point > 0 ? point : 1, has_point = places || field->flags & ALTERNATE;
    long length = whole + has_point + places + suffix->length;
    long trailing = __plumb_open_field(sink, field, prefix, length);
    put_digits(sink, number, point - whole, point);
    __plumb_put(sink, ".", has_point);
    put_digits(sink, number, point, point + places);
    __plumb_put(sink, suffix->text, suffix->length);
    __plumb_repeat(sink, ' ', trailing);
}

static void put_decimal(struct sink *sink, const struct specification *field, const char *sign,
                        u128 mantissa, int exponent) {
    char digits[limbs_needed(mantissa ? exponent : 0) * LIMB_DIGITS];
    struct decimal number = {digits};
    expand(&number, mantissa, exponent);
    long places = field->precision < 0 ? 6 : field->precision;
    char style = field->conversion | 32;
    if (style == 'g') {
        long significant = places ? places : 1;
        round_to(&number, significant);
        style = number.point > significant || number.point < -3 ? 'e' : 'f';
        if (!(field->flags & ALTERNATE))
            significant = number.count;
        places = significant - (style == 'e' ? 1 : number.point);
        if (places < 0)
            places = 0;
    }
    struct suffix suffix;
    suffix.length = 0;
    round_to(&number, places + (style == 'e' ? 1 : number.point));
    if (style == 'e')
        set_exponent(&suffix, field->conversion & 32 ? 'e' : 'E', number.point - 1, 2);
    put_number(sink, field, sign, &number, style == 'e' ? 1 : number.point, places, &suffix);
}

/* The first digit has what is left of the mantissa: one bit, or for the x87 four. */
static void put_hexadecimal(struct sink *sink, const struct specification *field, const char *sign,
                            u128 mantissa, int exponent, int precision) {
    int lower = field->conversion == 'a', fraction_bits = (precision - 1) / 4 * 4;
    exponent = mantissa ? exponent + fraction_bits : 0;
    if (field->precision >= 0 && field->precision < fraction_bits / 4) {
        u128 unit = (u128)1 << (fraction_bits - 4 * field->precision);
        mantissa = (mantissa + unit / 2 - !(mantissa & unit)) & -unit;
    }
    if (mantissa >> fraction_bits > 15) {
        mantissa >>= 4;
        exponent += 4;
    }
    struct suffix suffix;
    set_exponent(&suffix, lower ? 'p' : 'P', exponent, 1);
    char digits[2 * sizeof mantissa];
    struct decimal number = {digits};
    for (int shift = fraction_bits; shift >= 0; shift -= 4)
        number.digits[number.count++] =
            (lower ? "0123456789abcdef" : "0123456789ABCDEF")[mantissa >> shift & 15];
    drop_trailing_zeros(&number);
    long places = field->precision >= 0 ? field->precision : number.count ? number.count - 1 : 0;
    char prefix[4] = {*sign, '0', lower ? 'x' : 'X', 0};
    put_number(sink, field, *sign ? prefix : prefix + 1, &number, 1, places, &suffix);
}

/* The bits of a NaN are not looked at. */
static void put_float(struct sink *sink, struct specification *field, const struct format *format,
                      u128 bits, int is_nan) {
    struct number number = unpack(format, is_nan ? 0 : bits);
    int lower = field->conversion & 32;
    const char *sign =
        number.negative ? "-" : field->flags & PLUS ? "+" : field->flags & SPACE ? " " : "";
    if (is_nan || number.class == INFINITE) {
        field->flags &= ~ZEROS;
        long trailing = __plumb_open_field(sink, field, sign, 3);
        __plumb_put(sink, is_nan ? (lower ? "nan" : "NAN") : (lower ? "inf" : "INF"), 3);
        __plumb_repeat(sink, ' ', trailing);
    } else if ((field->conversion | 32) == 'a') {
        put_hexadecimal(sink, field, sign, number.mantissa, number.exponent, format->precision);
    } else {
        put_decimal(sink, field, sign, number.mantissa, number.exponent);
    }
}

void __plumb_format_float(struct sink *sink, struct specification *field, double value) {
    put_float(sink, field, &binary64, BITS_OF(double, value), value != value);
}

void __plumb_format_long_float(struct sink *sink, struct specification *field, long double value) {
    const struct format *format = __LDBL_MANT_DIG__ == 64 ? &x87 : &binary128;
    put_float(sink, field, format, BITS_OF(long double, value), value != value);
}
