/* What a program needs from the code that starts and ends it. It exits with 42. */
#include <setjmp.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

static jmp_buf outer;
static _Thread_local int steps = 1;
static atomic_short total;
extern void absent(void) __attribute__((weak));

static int descend(jmp_buf to, int depth) {
    char pad[depth + 1];
    pad[depth] = depth;
    if (depth == 0)
        longjmp(to, steps++ - 2);
    return descend(to, depth - 1) + pad[depth];
}

static int guarded(int depth) {
    jmp_buf inner;
    switch (setjmp(inner)) {
    case 0:
        return descend(depth > 3 ? outer : inner, depth);
    case 1:
        return 10;
    default:
        return -1;
    }
}

__attribute__((constructor)) static void start(void) { steps++; }
__attribute__((destructor)) static void before_end(void) { total += 2; }
__attribute__((destructor(101))) static void end(void) {
    printf("%d %d\n", steps, total);
    _Exit(total);
}

int main(void) {
    for (volatile int depth = 2; depth < 5; depth++) {
        if (setjmp(outer) == 2)
            total += 20;
        else
            total += guarded(depth);
    }
    exit(absent != 0);
}
