/* Atomic operations on one thread, fences, and copies of volatile structures. */
#include <stdatomic.h>

#include "check.h"

/* The object lies between neighbours that must not change. */
#define TEST_WIDTH(name, type, order)                                                     \
    static void name(int index) {                                                         \
        static _Alignas(8) type cells[6];                                                 \
        type *p = cells + index, expected = 1;                                            \
        p[-1] = p[1] = -3;                                                                \
        __atomic_store_n(p, -2, __ATOMIC_RELEASE);                                        \
        CHECK(__atomic_load_n(p, __ATOMIC_ACQUIRE) == (type)-2);                          \
        CHECK(__atomic_fetch_add(p, 7, order) == (type)-2 && *p == 5);                    \
        CHECK(__atomic_sub_fetch(p, 6, order) == (type)-1);                               \
        CHECK(__atomic_and_fetch(p, 0x5c, order) == 0x5c);                                \
        CHECK(__atomic_fetch_or(p, 3, order) == 0x5c);                                    \
        CHECK(__atomic_xor_fetch(p, 0x50, order) == 0x0f);                                \
        CHECK(__atomic_nand_fetch(p, 6, order) == (type)~6 && *p == (type)~6);            \
        CHECK(!__atomic_compare_exchange_n(p, &expected, 9, 0, order, __ATOMIC_RELAXED)); \
        CHECK(expected == (type)~6 && *p == expected);                                    \
        CHECK(__atomic_compare_exchange_n(p, &expected, -9, 0, order, __ATOMIC_RELAXED)); \
        CHECK(__atomic_exchange_n(p, 4, order) == (type)-9);                              \
        CHECK(__sync_val_compare_and_swap(p, 4, 8) == 4);                                 \
        CHECK(!__sync_bool_compare_and_swap(p, 4, 1) && __sync_add_and_fetch(p, 1) == 9); \
        CHECK(__sync_lock_test_and_set(p, 1) == 9);                                       \
        __sync_lock_release(p);                                                           \
        __atomic_thread_fence(order);                                                     \
        CHECK(*p == 0 && p[-1] == (type)-3 && p[1] == (type)-3);                          \
    }

TEST_WIDTH(bytes, signed char, __ATOMIC_SEQ_CST)
TEST_WIDTH(unsigned_bytes, unsigned char, __ATOMIC_RELAXED)
TEST_WIDTH(halves, short, __ATOMIC_ACQUIRE)
TEST_WIDTH(words, int, __ATOMIC_RELEASE)
TEST_WIDTH(unsigned_words, unsigned, __ATOMIC_ACQ_REL)
TEST_WIDTH(doublewords, long, __ATOMIC_SEQ_CST)

static void operators(void) {
    static int numbers[5];
    atomic_int count = 2147483647;
    _Atomic unsigned char small = 250;
    _Atomic double real = 1.5;
    int *_Atomic cursor = numbers;
    atomic_bool truth = 0;
    CHECK(count++ == 2147483647 && count == -2147483647 - 1);
    CHECK((count = 6) == 6 && (count *= 7) == 42 && (count >>= 1) == 21 && (count += 1.9) == 22);
    CHECK((small += 10) == 4 && --small == 3 && (small /= -1) == 253);
    CHECK(real++ == 1.5 && (real *= 2) == 5 && real == 5);
    CHECK((cursor += 3) == numbers + 3 && cursor-- == numbers + 3 && cursor == numbers + 2);
    CHECK((truth += 2) == 1 && truth-- && !truth);
}

static void records(void) {
    typedef struct { short x, y; } point;
    _Atomic point shared = (point){1, 2};
    point seen = shared, other = {3, 4};
    CHECK(_Alignof(_Atomic point) == 4 && atomic_is_lock_free(&shared) && seen.y == 2);
    CHECK(atomic_compare_exchange_strong(&shared, &seen, other));
    CHECK(!atomic_compare_exchange_strong(&shared, &seen, other) && seen.x == 3);
    float cell = 1, new = 2, old;
    __atomic_exchange(&cell, &new, &old, __ATOMIC_SEQ_CST);
    __atomic_load(&cell, &new, seen.x - 1);
    CHECK(old == 1 && new == 2);
    atomic_flag flag = ATOMIC_FLAG_INIT;
    CHECK(!atomic_flag_test_and_set(&flag) && atomic_flag_test_and_set(&flag));
    atomic_flag_clear(&flag);
    CHECK(!atomic_flag_test_and_set_explicit(&flag, memory_order_acquire));
}

static void volatile_copies(void) {
    static volatile struct small { char a[3]; } small, twin;
    static volatile struct large { int a[40]; } large;
    struct large plain = {{[39] = 7}};
    twin = small = (struct small){{1, 2, 3}};
    large = plain;
    large.a[0] = 5;
    __asm__ volatile("" : : "r"(&plain) : "memory");
    plain = large;
    CHECK(twin.a[2] == 3 && plain.a[0] == 5 && plain.a[39] == 7);
}

int main(void) {
    for (int index = 1; index < 5; index++) {
        bytes(index), unsigned_bytes(index), halves(index);
        words(index), unsigned_words(index), doublewords(index);
    }
    operators();
    records();
    volatile_copies();
    return 0;
}
