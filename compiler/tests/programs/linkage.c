/* Weak symbols, aliases, sections, constructors and thread-local variables, within one file. */
#include "check.h"

#ifdef __plumb_exit
void _Exit(int status);
#else
#define _Exit __plumb_exit
#endif

extern int missing_variable __attribute__((weak));
int missing_function(void);
#pragma weak missing_function
static int (*const optional)(void) = missing_function;

static int cells[2] = {1, 2};
extern int other_cells[2] __attribute__((alias("cells")));
static int add(int a, int b) { return a + b; }
int plus(int, int) __attribute__((weak, alias("add")));
static int third(int, int) __attribute__((alias("plus")));
static int absent __attribute__((weakref("nowhere")));
static int sum(int, int) __attribute__((weakref, alias("add")));
static int later(void) __attribute__((weakref("only_by_reference")));
int early(void) { return later(); }
static int only_by_reference(void) { return 9; }

__attribute__((section("elsewhere"))) static int choose(int x) {
    switch (x) {
    case 0: return cells[1];
    case 1: return 11;
    case 2: return add(x, 20);
    case 3: return -x;
    case 4: return x * x;
    }
    return 0;
}
__attribute__((section("numbers"), visibility("hidden"))) int placed = 5;
__attribute__((common)) long tentative;

static _Thread_local int counter = 7;
_Thread_local struct { _Alignas(32) char bytes[100]; } buffer;
static __thread const char *name = "text";

static int order;
__attribute__((constructor)) static void last(void) { order = order * 10 + 3; }
__attribute__((constructor(300))) static void second(void) { order = order * 10 + 2; }
__attribute__((constructor(200))) void first(void) { order = order * 10 + 1; }
__attribute__((destructor(200))) static void end(void) { _Exit(order == 12345 ? 0 : 1); }
__attribute__((destructor)) static void before_end(void) { order = order * 10 + 5; }

int main(int count, char **arguments) {
    CHECK(!&missing_variable && missing_function == 0 && !optional);
    if (missing_function) missing_function();
    CHECK(!&absent && sum(1, 1) == 2 && early() == 9);
    cells[0] = 3, other_cells[0] = 4;
    CHECK(cells[0] == 4);
    CHECK(add(1, 2) == 3 && plus(3, 4) == 7 && third(count, 1) == 2);
    CHECK(choose(count - 1) == 2 && choose(count + 1) == 22 && choose(count + 3) == 16);
    CHECK(placed++ == 5 && !tentative);
    int *pointer = &counter;
    buffer.bytes[count + 98] = add(++*pointer, name[1]);
    CHECK(counter == 8 && buffer.bytes[99] == 8 + 'e' && (long)&buffer % 32 == 0);
    CHECK(order == 123);
    order = order * 10 + 4;
    return 99;
}
