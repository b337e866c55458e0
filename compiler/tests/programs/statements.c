/* Control flow, scopes, and what happens on leaving them. */
#include "check.h"

void never_defined(void);
static int trace;
static void record(int *value) { trace = trace * 10 + *value; }

static int classify(long value) {
    switch (value) {
        int skipped;
    case -5 ... -1: return 1;
    case 0: skipped = 1; value = skipped;
    default: value += 10; break;
    case 1000 ... 1L << 40: return 3;
    }
    return value;
}

static int duff(int count) {
    int done = 0;
    switch (count % 3)
        do {
        case 0: done++;
        case 2: done++;
        case 1: done++;
        } while ((count -= 3) > 0);
    return done;
}

static int cleanups(int way) {
    int outer __attribute__((cleanup(record))) = 1;
    for (;;) {
        int inner __attribute__((cleanup(record))) = 2;
        if (way == 0) break;
        if (way == 1) goto out;
        return trace;
    }
    trace = trace * 10 + 3;
out:
    return trace;
}

static int corner(int rows, int columns, int grid[rows][columns]) { return grid[rows - 1][columns - 1]; }

static void variable_arrays(int size) {
    typedef int row[size++];
    row grid[2];
    CHECK(sizeof grid == 24 && size == 4 && &grid[1] - grid == 1);
    grid[1][2] = 7;
    CHECK(corner(2, 3, grid) == 7 && sizeof(char[size++]) == 4 && size == 5);
    /* Together these are larger than the stack. */
    for (int round = 0; round < 300; round++) {
        char block[size * 10000];
        block[round] = 1;
        if (block[round]) continue;
    }
    char *kept = __builtin_alloca(size);
    kept[4] = 1;
    CHECK(kept[4]);
}

#define FIRST_SQUARE_ABOVE(limit) ({ __label__ found; int n = 0; for (;; n++) if (n * n > limit) goto found; found: n; })

int main(void) {
    CHECK(classify(-3) == 1 && classify(0) == 11 && classify(999) == 1009 && classify(1L << 39) == 3);
    CHECK(duff(7) == 7 && duff(3) == 3);
    CHECK(cleanups(0) == 23 && trace == 231);
    trace = 0;
    CHECK(cleanups(1) == 2 && trace == 21);
    trace = 0;
    CHECK(cleanups(2) == 0 && trace == 21);
    variable_arrays(3);
    CHECK(FIRST_SQUARE_ABOVE(10) + FIRST_SQUARE_ABOVE(30) == 10);
    int sum = 0;
    for (int index = 0; index < 9; index++) sum += index + ({ if (index == 3) break; 1; });
    CHECK(sum == 6);
    if (0) {
        while (sum) never_defined();
    }
}
