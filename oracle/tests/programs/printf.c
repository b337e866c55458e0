/* Prints what glibc prints: every flag, width and precision over awkward values. */
#include <float.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>

#ifndef ROUNDS
#define ROUNDS 40
#endif

#define COUNT(array) (int)(sizeof array / sizeof *array)

static uint64_t state = 1;

static uint64_t next(void) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return state ^ state >> 29;
}

static const char *random_format(const char *length, const char *conversions, int choices) {
    static char format[32];
    char *end = format;
    *end++ = '%';
    for (int flag = 0; flag < 5; flag++)
        if (next() % 4 == 0)
            *end++ = "-+ #0"[flag];
    if (next() % 2)
        end += sprintf(end, "%d", (int)(next() % 25) + 1);
    if (next() % 3)
        end += sprintf(end, ".%d", (int)(next() % 20));
    sprintf(end, "%s%c|", length, conversions[next() % choices]);
    return format;
}

static void print_double(double value) {
    const char *format = random_format("", "aAeEfFgG", 8);
    printf("%s ", format);
    printf(" %d\n", printf(format, value));
}

int main(void) {
    static const long integers[] = {0, 1, -1, 8, 255, -128, 65536, INT_MIN, LONG_MAX, LONG_MIN};
    static const double doubles[] = {0.0,  -0.0, 0.5,  1.5,   2.5,     0.125,   9.9999995, 1e-5,
                                     1e-4, 0.1,  1e15, 1e100, DBL_MAX, DBL_MIN, 4.9e-324,  0.05};
    for (int i = 0; i < COUNT(doubles); i++)
        printf("%f %.0f %e %g %.17g %a\n", doubles[i], doubles[i], doubles[i], doubles[i],
               doubles[i], doubles[i]);
    for (int i = 0; i < COUNT(integers); i++)
        printf("%ld %lu %lx %d %hhd %hu\n", integers[i], integers[i], integers[i],
               (int)integers[i], (int)integers[i], (int)integers[i]);
    for (int round = 0; round < ROUNDS; round++) {
        long integer = integers[next() % COUNT(integers)];
        printf(random_format("l", "diouxX", 6), integer);
        printf(random_format(round % 2 ? "hh" : "", "diouxX", 6), (int)integer);
        print_double(doubles[next() % COUNT(doubles)]);
        print_double((double)(int)next() / 1024);
        double fraction = (long)next();
        print_double(ldexp(fraction, (int)(next() % 2200) - 1200));
    }
    int count;
    char small[4];
    printf("%5s|%-5s|%.2s|%*c|%%|%p|%" PRIx64 "%n\n", "ab", "ab", "abc", -3, 'x', NULL, state, &count);
    printf("%d %f %+08F %5g\n", count, INFINITY, -INFINITY, NAN);
    count = snprintf(small, sizeof small, "%d", count * 1000);
    printf("%d %s %d\n", count, small, snprintf(NULL, 0, "%300d", 1));
    fprintf(stderr, "not part of the outcome\n");
    fputs("a", stdout), putchar('b'), fwrite("cd", 1, 2, stdout), puts("e");
    return 0;
}
