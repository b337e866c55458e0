/* `__seg_fs` and `__seg_gs` on x86-64 Linux, where a program may choose the base of gs. */
#include <asm/prctl.h>
#include <stddef.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "check.h"

struct pair {
    long first;
    char rest[5];
};

static struct area {
    signed char small;
    unsigned bits : 5;
    long counters[4];
    double real;
    struct pair pair;
} area = {-3, 9, {1, 2, 3, 4}, 1.5, {7, "abcd"}};

static long sum(long __seg_gs *counters, int count) {
    long total = 0;
    for (int i = 0; i < count; i++) total += counters[i];
    return total;
}

int main(void) {
    /* The first word of a thread's block holds that block's address. */
    CHECK(*(void *__seg_fs *)0 == __builtin_thread_pointer());

    CHECK(syscall(SYS_arch_prctl, ARCH_SET_GS, &area) == 0);
    struct area __seg_gs *volatile hidden = 0;
    struct area __seg_gs *own = hidden;
    CHECK(own->small == -3 && own->bits == 9 && own->real == 1.5);
    CHECK(sum(own->counters, 4) == 10);

    struct pair copy = own->pair;
    CHECK(copy.first == 7 && copy.rest[3] == 'd');
    copy.rest[4] = 'e';
    own->pair = copy;
    own->bits += 30;
    own->counters[2]++;
    own->real *= 3;
    __asm__ volatile("" ::: "memory");
    CHECK(area.pair.rest[4] == 'e' && area.bits == 7 && area.counters[2] == 4 && area.real == 4.5);
    return 0;
}
