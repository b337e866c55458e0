/* Three parts of one program: its main file, another file, and a library that it opens. */
#include <assert.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

enum { THREADS = 4, ROUNDS = 5000 };

struct counts {
    _Atomic unsigned char bytes[2];
    atomic_short half;
    atomic_int word;
    _Atomic double real;
    _Atomic long double wide_real;
    _Atomic __int128 wide;
    _Atomic struct three { long a, b, c; } large;
    int lock, guarded;
};

struct entry { int (*function)(void); };
extern const struct entry __start_entries[], __stop_entries[];
extern _Thread_local long theirs;
void their_round(struct counts *counts);
int choice(void);

static inline void count(struct counts *counts, int side) {
    counts->bytes[side]++;
    atomic_fetch_sub_explicit(&counts->half, 1, memory_order_relaxed);
    counts->word += 3;
    while (__sync_lock_test_and_set(&counts->lock, 1)) {}
    counts->guarded++;
    __sync_lock_release(&counts->lock);
}

#if PART == 1
static struct counts counts;
_Thread_local long ours = 100;
static int (*in_library)(int);
char tentative[8];
__attribute__((weak)) int choice(void) { return 1; }
static const struct entry entry __attribute__((used, section("entries"))) = {choice};

static void *work(void *unused) {
    for (int round = 0; round < ROUNDS; round++) {
        count(&counts, 0);
        their_round(&counts);
        counts.real += 0.5;
        counts.wide_real++;
        counts.wide -= (__int128)1 << 60;
        struct three old = counts.large;
        while (!atomic_compare_exchange_weak(&counts.large, &old, ((struct three){old.a + 1, 0, old.c - 1}))) {}
        theirs += 2;
        assert(in_library(round) == round + 6);
    }
    assert(ours == 100 + ROUNDS && theirs == 2 * ROUNDS);
    return unused;
}

int main(void) {
    void *library = dlopen("./library.so", RTLD_NOW);
    assert(library && !dlsym(library, "concealed") && dlsym(library, "also_shown"));
    in_library = (int (*)(int))dlsym(library, "shown");
    pthread_t threads[THREADS];
    for (int index = 0; index < THREADS; index++) pthread_create(&threads[index], 0, work, 0);
    for (int index = 0; index < THREADS; index++) pthread_join(threads[index], 0);
    int each = THREADS * ROUNDS;
    struct three large = counts.large;
    assert(counts.bytes[0] == each % 256 && counts.bytes[1] == each % 256);
    assert(counts.half == (short)(-2 * each) && counts.word == 6 * each);
    assert(counts.guarded == 2 * each && counts.real == each / 2);
    assert(counts.wide_real == each && counts.wide >> 60 == -each);
    assert(large.a == each && large.c == -each && ours == 100 && theirs == 0);
    assert(choice() == 2 && tentative[7] == 7 && __stop_entries - __start_entries == 2);
    assert(__start_entries[0].function() + __start_entries[1].function() == 4);
    int numbers[3], *_Atomic cursor = numbers;
    assert(atomic_fetch_add(&cursor, 2) == numbers && cursor == numbers + 2);
    puts("done");
}
#elif PART == 2
extern _Thread_local long ours;
_Thread_local long theirs;
char tentative[64];
int choice(void) { return 2; }
static const struct entry entry __attribute__((used, section("entries"))) = {choice};
__attribute__((constructor)) static void start(void) { tentative[7] = tentative[63] = 7; }

void their_round(struct counts *counts) {
    count(counts, 1);
    ours++;
}
#else
static _Thread_local int calls = 5;
int concealed(void) { return ++calls; }
#pragma GCC visibility push(default)
_Thread_local int also_shown;
#pragma GCC visibility pop
__attribute__((visibility("default"))) int shown(int round) {
    return also_shown++ == round ? concealed() : 0;
}
#endif
