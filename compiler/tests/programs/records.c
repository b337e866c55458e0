/* Layout, bit-fields, and records as values. */
#include <stdarg.h>
#include <stddef.h>
#include "check.h"

struct mixed { char tag; double real; short tail; };
struct bits { int a : 3; unsigned b : 30; _Bool c : 1; long long d : 40; unsigned : 0; char e; };
struct __attribute__((packed)) odd { unsigned a : 7; long long b : 63; int c : 18; char guard; };
#pragma pack(push, 2)
struct capped { char a; long b; };
#pragma pack(pop)
struct aligned { char a; _Alignas(32) char b; union { int c; struct { char d, e; }; }; int rest[]; };
struct unnamed { char a; int : 4; };
enum __attribute__((packed)) tiny { TINY = 200 };
enum huge { SMALL = -1, HUGE = 1L << 40 };

_Static_assert(sizeof(struct mixed) == 24 && sizeof(struct bits) == 24, "");
_Static_assert(sizeof(struct odd) == 12 && sizeof(struct capped) == 10, "");
_Static_assert(offsetof(struct aligned, e) == 37 && offsetof(struct aligned, rest[2]) == 48, "");
_Static_assert(sizeof(enum tiny) == 1 && sizeof HUGE == 8 && sizeof SMALL == 4, "");
#ifdef __aarch64__
_Static_assert(sizeof(struct unnamed) == 4, "");
#else
_Static_assert(sizeof(struct unnamed) == 2, "");
#endif

static void bit_fields(void) {
    struct bits bits = {-1, 5, 2, -3};
    CHECK(bits.a == -1 && bits.b - 6 < 0 && bits.c == 1 && bits.d == -3);
    CHECK((bits.a = 5) == -3 && (bits.b /= -1) == 0x3ffffffb && bits.a++ == -3 && bits.d == -3);
    struct odd odd = {.guard = 9};
    odd.b = -0x123456789abcdefLL, odd.a = 255, odd.c = -70000;
    CHECK(odd.a == 127 && odd.b == -0x123456789abcdefLL && odd.c == -70000 && odd.guard == 9);
}

struct pair { int number; float real; };
static struct pair swap(struct pair pair) { return (struct pair){pair.real, pair.number}; }
static struct mixed bump(struct mixed mixed) { mixed.tail++; return mixed; }

static double total(int count, ...) {
    va_list list, copy;
    double sum = 0;
    va_start(list, count);
    va_copy(copy, list);
    for (int index = 0; index < count; index++) {
        struct pair pair = va_arg(list, struct pair);
        sum += pair.number + pair.real + va_arg(list, struct mixed).tail;
        sum += va_arg(list, double);
    }
    sum += va_arg(copy, struct pair).number;
    va_end(list), va_end(copy);
    return sum;
}

int main(void) {
    bit_fields();
    struct pair a = {1, 2}, b, c;
    struct mixed mixed = {'m', 1.5, 7};
    c = b = a = swap(a);
    CHECK(c.number == 2 && b.real == 1 && (a.number ? swap(a) : a).number == 1);
    CHECK(bump(bump(mixed)).tail == 9 && mixed.tail == 7);
    CHECK(total(2, a, mixed, 0.5f, a, mixed, 0.25) == 22.75);
}
