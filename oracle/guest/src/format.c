/* Format strings, and every conversion but those of floating-point numbers.

   Every rung runs this code for nearly every program, and an emulator pays for each instruction the
   first time that it meets it. So a plain integer conversion takes a short path of its own. */
#include <format.h>
#include <host.h>

/* Enough for 64 bits in octal. */
enum { MAX_DIGITS = 22 };

void __plumb_put(struct sink *sink, const char *bytes, size_t count) {
    size_t used = sink->used;
    for (; count; count--) {
        if (used == sink->capacity) {
            if (!sink->writes) {
                sink->passed += count;
                break;
            }
            __plumb_write(sink->buffer, used);
            sink->passed += used;
            used = 0;
        }
        sink->buffer[used++] = *bytes++;
    }
    sink->used = used;
}

void __plumb_repeat(struct sink *sink, char byte, long count) {
    for (; count > 0; count--)
        __plumb_put(sink, &byte, 1);
}

long __plumb_open_field(struct sink *sink, const struct specification *field, const char *prefix,
                        long length) {
    long prefix_length = 0;
    while (prefix[prefix_length])
        prefix_length++;
    long padding = field->width - prefix_length - length;
    if (!(field->flags & (LEFT | ZEROS)))
        __plumb_repeat(sink, ' ', padding);
    __plumb_put(sink, prefix, prefix_length);
    if (field->flags & LEFT)
        return padding;
    if (field->flags & ZEROS)
        __plumb_repeat(sink, '0', padding);
    return 0;
}

static void put_text(struct sink *sink, struct specification *field, const char *text, long length) {
    field->flags &= ~ZEROS;
    long trailing = __plumb_open_field(sink, field, "", length);
    __plumb_put(sink, text, length);
    __plumb_repeat(sink, ' ', trailing);
}

static void put_string(struct sink *sink, struct specification *field, const char *text) {
    long length = 0;
    while (length != field->precision && text[length])
        length++;
    put_text(sink, field, text, length);
}

static void put_padded_digits(struct sink *sink, struct specification *field, const char *digits,
                              long count, int negative) {
    char conversion = field->conversion;
    int is_zero = *digits == '0';
    if (is_zero && field->precision == 0)
        count = 0;
    long zeros = field->precision > count ? field->precision - count : 0;
    const char *prefix = "";
    if (conversion == 'd' || conversion == 'i')
        prefix = negative ? "-" : field->flags & PLUS ? "+" : field->flags & SPACE ? " " : "";
    else if (field->flags & ALTERNATE && conversion == 'o')
        zeros += !zeros && (!is_zero || !count);
    else if (field->flags & ALTERNATE && conversion != 'u' && !is_zero)
        prefix = conversion == 'x' ? "0x" : "0X";
    if (field->precision >= 0)
        field->flags &= ~ZEROS;
    long trailing = __plumb_open_field(sink, field, prefix, zeros + count);
    __plumb_repeat(sink, '0', zeros);
    __plumb_put(sink, digits, count);
    __plumb_repeat(sink, ' ', trailing);
}

/* The argument is the low `64 - unused` bits of `value`. */
static void put_integer(struct sink *sink, struct specification *field, unsigned long value,
                        int unused) {
    char text[1 + MAX_DIGITS], conversion = field->conversion;
    const char *alphabet = conversion == 'X' ? "0123456789ABCDEF" : "0123456789abcdef";
    unsigned long base = conversion == 'o' ? 8 : (conversion | 32) == 'x' ? 16 : 10;
    value <<= unused;
    int negative = (conversion == 'd' || conversion == 'i') && value >> 63;
    value = (negative ? -value : value) >> unused;
    long first = sizeof text;
    do
        text[--first] = alphabet[value % base];
    while (value /= base);
    if (field->flags | field->width | (field->precision >= 0)) {
        put_padded_digits(sink, field, text + first, sizeof text - first, negative);
        return;
    }
    if (negative)
        text[--first] = '-';
    __plumb_put(sink, text + first, sizeof text - first);
}

static const char *read_number(const char *format, int *number, va_list *arguments) {
    if (*format == '*') {
        *number = va_arg(*arguments, int);
        return format + 1;
    }
    for (*number = 0; *format >= '0' && *format <= '9'; format++)
        *number = *number * 10 + (*format - '0');
    return format;
}

/* Reads the flags, the width and the precision. */
static const char *read_layout(const char *format, struct specification *field, va_list *arguments) {
    for (;; format++) {
        char c = *format;
        int flag = c == '0' ? ZEROS : c == '-' ? LEFT : c == '+' ? PLUS : c == ' ' ? SPACE
                 : c == '#' ? ALTERNATE : 0;
        if (!flag)
            break;
        field->flags |= flag;
    }
    format = read_number(format, &field->width, arguments);
    if (field->width < 0) {
        field->flags |= LEFT;
        field->width = -field->width;
    }
    return *format == '.' ? read_number(format + 1, &field->precision, arguments) : format;
}

static void store_count(void *where, int bits, size_t count) {
    if (bits == 8)
        *(signed char *)where = count;
    else if (bits == 16)
        *(short *)where = count;
    else if (bits == 32)
        *(int *)where = count;
    else
        *(long *)where = count;
}

static void put_other(struct sink *sink, struct specification *field, int bits, va_list *arguments) {
    char conversion = field->conversion, lower = conversion | 32;
    if (conversion == 's' && bits == 32) {
        put_string(sink, field, va_arg(*arguments, const char *));
    } else if (conversion == 'c' && bits == 32) {
        char byte = va_arg(*arguments, int);
        put_text(sink, field, &byte, 1);
    } else if (conversion == '%') {
        __plumb_put(sink, "%", 1);
    } else if (lower == 'a' || (lower >= 'e' && lower <= 'g')) {
        if (bits == 128)
            __plumb_format_long_float(sink, field, va_arg(*arguments, long double));
        else
            __plumb_format_float(sink, field, va_arg(*arguments, double));
    } else if (conversion == 'n') {
        store_count(va_arg(*arguments, void *), bits, sink->passed + sink->used);
    } else if (conversion == 'p') {
        if (va_arg(*arguments, void *))
            LACKS("%p, since addresses differ from rung to rung");
        put_text(sink, field, "(nil)", 5);
    } else {
        LACKS("a conversion in a printf format");
    }
}

void __plumb_format(struct sink *sink, const char *format, va_list given) {
    va_list arguments;
    va_copy(arguments, given);
    for (;;) {
        long plain = 0;
        while (format[plain] && format[plain] != '%')
            plain++;
        __plumb_put(sink, format, plain);
        format += plain;
        if (!*format++)
            break;

        struct specification field;
        field.flags = field.width = 0;
        field.precision = -1;
        if (*format <= '9')
            format = read_layout(format, &field, &arguments);
        int bits = 32;
        char c;
        while ((c = *format++) == 'l' || c == 'h' || c == 'z' || c == 'j' || c == 't' || c == 'L')
            bits = c == 'h' ? bits / 2 : c == 'L' ? 128 : 64;
        field.conversion = c;
        if (bits <= 64 && (c == 'd' || c == 'u' || (c | 32) == 'x' || c == 'i' || c == 'o')) {
            unsigned long value =
                bits == 64 ? va_arg(arguments, unsigned long) : va_arg(arguments, unsigned);
            put_integer(sink, &field, value, 64 - bits);
        } else {
            put_other(sink, &field, bits, &arguments);
        }
    }
    va_end(arguments);
}
