/* Calls that cross between a program and the C library, in both directions. */
#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { double x; char tag; } Pair;
static sigjmp_buf escape;
static _Thread_local int calls;

static int ascending(const void *a, const void *b) { return calls++, *(const int *)a - *(const int *)b; }
static int giving_up(const void *a, const void *b) { siglongjmp(escape, 7); }
static void on_signal(int number) { siglongjmp(escape, number); }
static void goodbye(void) { puts("end"); }

static Pair say(Pair pair, const char *format, ...) {
    va_list list;
    va_start(list, format);
    pair.x += va_arg(list, Pair).x;
    vprintf(format, list);
    va_end(list);
    return pair;
}

int main(int count, char **words) {
    int numbers[] = {3, -1, 2};
    atexit(goodbye);
    qsort(numbers, 3, sizeof(int), ascending);
    Pair pair = {1.5, 'p'};
    pair = say(pair, "%d %d %.1Lf %s %ld\n", pair, numbers[0], calls > 1, count / 4.0L + 1, words[1], ldiv(47, 10).rem);
    printf("%g %c %g\n", pair.x, pair.tag, fmaxf(count, -2.0f));
    switch (sigsetjmp(escape, 1)) {
    case 0: qsort(numbers, 3, sizeof(int), giving_up); break;
    case 7: puts("escaped");
    }
    signal(SIGUSR1, on_signal);
    for (volatile int round = 0; round < 2; round++) {
        if (sigsetjmp(escape, 1) == 0) raise(SIGUSR1);
        else puts("caught");
    }
    return 3;
}
