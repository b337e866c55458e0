/* Code for which the back end joins instructions, at the values where a wrong join shows. */
#include <errno.h>
#include <math.h>
#include "check.h"

#define APART __attribute__((noinline))

APART int by_signed_index(int *middle, int index) { return middle[index]; }
APART long widened(long wide) { return (unsigned)wide; }
APART long low_byte(unsigned word) { return (signed char)(word >> 16 & 255); }
APART int is_large(unsigned char *byte) { return *byte > 100 ? by_signed_index((int[]){7}, 0) : 0; }
APART void add_twice(int *sum, int *other) { int old = *sum; *other = 5; *sum = old + 1; }
APART void swap_halves(long *to, long *from) { to[0] = from[1]; to[1] = from[0]; }
APART int take(int **cursor, int sum) { int *at = *cursor, item = *at, *next = at + 1; sum += item; *cursor = next; return sum; }
APART double root(double square) { return sqrt(square); }
APART int read_later(int *cell) { return *cell; }
APART int lends_a_local(int value) { return read_later(&value); }

APART int is_odd(unsigned count);
APART int is_even(unsigned count) { return count ? is_odd(count - 1) : 1; }
APART int is_odd(unsigned count) { return count ? is_even(count - 1) : 0; }

int main(void) {
    int row[] = {1, 2, 3};
    CHECK(by_signed_index(row + 2, -2) == 1);
    CHECK(widened(-1) == 0xffffffff && low_byte(0x800000) == -128);
    CHECK(is_large((unsigned char[]){200}) == 7 && !is_large((unsigned char[]){100}));
    add_twice(row, row);
    CHECK(row[0] == 2);
    int *cursor = row + 1;
    CHECK(take(&cursor, 10) == 12 && cursor == row + 2);
    long pair[] = {1, 2};
    swap_halves(pair, pair);
    CHECK(pair[0] == 2 && pair[1] == 2);
    errno = 0;
    CHECK(root(2.25) == 1.5 && errno == 0);
    CHECK(isnan(root(-1)) && errno == EDOM);
    CHECK(lends_a_local(9) == 9);
    CHECK(is_even(DEPTH));
    return 0;
}
