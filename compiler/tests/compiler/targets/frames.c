/* The built-in functions that look at stack frames, or go back to one. */
#include "check.h"

static void *buffer[5];

__attribute__((noinline)) static char *called_from(int count, ...) { return __builtin_return_address(0); }
__attribute__((noinline)) static void *frame_above(void) { return __builtin_frame_address(1); }
__attribute__((noinline)) static void leave(void) { __builtin_longjmp(buffer, 1); }

int main(void) {
    char local, *first = called_from(0), *second = called_from(1, 2.0), *frame = __builtin_frame_address(0);
    CHECK((char *)main < first && first < second && second < (char *)main + 1000);
    CHECK(frame_above() == frame && frame - &local < 2000 && &local - frame < 2000);
    volatile int rounds = 0;
    if (__builtin_setjmp(buffer) == 0) CHECK(rounds == 0);
    if (++rounds < 3) leave();
    CHECK(rounds == 3);
    return 0;
}
