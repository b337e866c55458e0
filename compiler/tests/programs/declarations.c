/* Declarators, scopes of names, old-style definitions and inline functions. */
#include "check.h"

typedef int number;
static int twice(int value) { return 2 * value; }
static int (*pick(int which))(int) { return which ? twice : 0; }
static int apply(int(number), number);
static int apply(int function(number), number number) { return function(number); }

static double old(a, b, c) float b; char a; { return a + b + c; }
static int governed(char);
static int governed(c) char c; { return c; }

inline int only_inline(void) { return 1; }
extern int only_inline(void);
static inline __attribute__((always_inline)) int inlined(void) { return 2; }
static inline long double never_compiled(long double x) { return x * x; }
int renamed(void) __asm__("real_name");
int real_name(void) { return 3; }
static int counter(void) { static int count; return ++count; }
int shared = 4;
typedef int byte __attribute__((mode(QI)));

int main(void) {
    CHECK(pick(1)(4) == 8 && apply(twice, 5) == 10);
    CHECK(old(257, 0.5, 2) == 3.5 && governed(65) == 65);
    CHECK(only_inline() + inlined() + renamed() == 6 && counter() == 1 && counter() == 2);
    int shared = 5;
    {
        extern int shared;
        number number = shared;
        enum { twice = sizeof number };
        CHECK(number == 4 && twice == 4 && sizeof(byte) == 1);
    }
    struct tag { int a; };
    {
        struct tag;
        struct tag *inner;
        struct tag { char b[9]; };
        CHECK(sizeof *inner == 9);
    }
    __auto_type copy = shared + 1L;
    const typeof(copy) *pointer = &copy;
    CHECK(HAS_TYPE(pointer, const long *) && *pointer == 6);
    CHECK(__builtin_types_compatible_p(int[], int[2]) && !__builtin_types_compatible_p(char, signed char));
    __asm__ volatile("" : "=r"(copy) : "0"(9L) : "memory");
    CHECK(copy == 9);
#if '\377' < 0 != ((0 - 1 < 0) && !defined __CHAR_UNSIGNED__) || L'\400' != 256 || 0b11 != 3 || '\n' != 10
    CHECK(0);
#endif
}
