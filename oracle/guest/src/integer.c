/* Integer arithmetic and the reading of integers. */
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>

enum { MAX_BASE = 36 };

static int error_number;

int *__errno_location(void) {
    return &error_number;
}

int abs(int value) { return value < 0 ? -value : value; }
long labs(long value) { return value < 0 ? -value : value; }
long long llabs(long long value) { return value < 0 ? -value : value; }
intmax_t imaxabs(intmax_t value) { return value < 0 ? -value : value; }

div_t div(int a, int b) { return (div_t){a / b, a % b}; }
ldiv_t ldiv(long a, long b) { return (ldiv_t){a / b, a % b}; }
lldiv_t lldiv(long long a, long long b) { return (lldiv_t){a / b, a % b}; }

static int digit_value(char c) {
    if (c >= '0' && c <= '9')
        return c - '0';
    return (c | 32) >= 'a' && (c | 32) <= 'z' ? (c | 32) - 'a' + 10 : MAX_BASE;
}

/* C17 7.22.1.4. A signed result is returned as its bits. */
static unsigned long parse(const char *text, char **end, int base, int is_signed) {
    if (base < 0 || base == 1 || base > MAX_BASE) {
        error_number = EINVAL;
        return 0;
    }
    const char *next = text;
    while (*next == ' ' || (*next >= '\t' && *next <= '\r'))
        next++;
    int negative = *next == '-';
    next += negative || *next == '+';
    if ((base == 0 || base == 16) && *next == '0' && (next[1] | 32) == 'x' &&
        digit_value(next[2]) < 16) {
        next += 2;
        base = 16;
    } else if (base == 0) {
        base = *next == '0' ? 8 : 10;
    }
    unsigned long limit = is_signed ? (unsigned long)LONG_MAX + negative : ULONG_MAX, value = 0;
    int overflowed = 0, digit;
    for (; (digit = digit_value(*next)) < base; text = ++next) {
        overflowed |= value > (limit - digit) / base;
        value = value * base + digit;
    }
    if (end)
        *end = (char *)text;
    if (!overflowed)
        return negative ? -value : value;
    error_number = ERANGE;
    return limit;
}

int atoi(const char *text) { return parse(text, NULL, 10, 1); }
long atol(const char *text) { return parse(text, NULL, 10, 1); }
long long atoll(const char *text) { return parse(text, NULL, 10, 1); }

long strtol(const char *text, char **end, int base) { return parse(text, end, base, 1); }
long long strtoll(const char *text, char **end, int base) { return parse(text, end, base, 1); }
intmax_t strtoimax(const char *text, char **end, int base) { return parse(text, end, base, 1); }

unsigned long strtoul(const char *text, char **end, int base) {
    return parse(text, end, base, 0);
}

unsigned long long strtoull(const char *text, char **end, int base) {
    return parse(text, end, base, 0);
}

uintmax_t strtoumax(const char *text, char **end, int base) {
    return parse(text, end, base, 0);
}
