/* Conversions, operators and their order of evaluation. */
#include "check.h"

static int calls;
static int note(int value) { calls = calls * 10 + value; return value; }

static void conversions(void) {
    signed char small = -1;
    unsigned short half = 65535;
    unsigned word = 0x80000000u;
    long wide = -1;
    double real = -2.75;
    CHECK((unsigned char)small == 255 && small < half && half + 1 == 65536);
    CHECK(small > word && wide < word && (unsigned long)wide > word);
    CHECK((long)word == 2147483648 && (long)(int)word == -2147483648L);
    CHECK((int)real == -2 && (_Bool)0.25 == 1 && (_Bool)(word * 2L) == 1);
    CHECK((double)word == 2147483648.0 && (float)(unsigned long)wide == 0x1p64f);
    CHECK((unsigned long)(real * -0x1p62) == 0xb000000000000000);
    CHECK(HAS_TYPE(half + half, int) && HAS_TYPE(word + wide, long) && HAS_TYPE(1 ? 1 : 1.f, float));
    CHECK(HAS_TYPE(small << wide, int) && HAS_TYPE(1ul + 1ll, unsigned long long));
    CHECK((double)(1.0L / 4) == 0.25 && (int)((__int128)1 << 100 >> 98) == 4);
}

static void arithmetic(void) {
    int a = -7, b = 2;
    unsigned char byte = 250;
    _Bool flag = 0;
    CHECK(a / b == -3 && a % b == -1 && a >> 1 == -4 && (unsigned)a >> 28 == 15);
    CHECK((byte += 10) == 4 && byte-- == 4 && (byte *= 1.5) == 4 && (byte /= -1) == 252);
    CHECK(flag++ == 0 && flag++ == 1 && flag == 1 && --flag == 0 && --flag == 1);
    double zero = 0, nan = zero / zero;
    CHECK(!(nan < 1) && !(nan >= 1) && nan != nan && !!nan && !-zero && 1 / -zero < 0);
}

static void sequencing(void) {
    CHECK(((note(1) && 0) || note(2) || note(3)) && calls == 12);
    calls = 0;
    CHECK((note(0) ? note(1) : note(2) ? note(3) : note(4)) == 3 && calls == 23);
    calls = 0;
    CHECK((note(5) ?: 9) == 5 && (note(0) ?: 9) == 9 && calls == 50);
    int array[3] = {0}, *next = array;
    *next++ += 5;
    CHECK(next == array + 1 && array[0] == 5 && sizeof(note(7)) == 4 && calls == 50);
}

static void pointers(void) {
    struct three { char bytes[3]; } items[5], *last = &items[4];
    int grid[2][3] = {{1, 2, 3}, {4, 5, 6}}, (*row)[3] = grid;
    unsigned one = 1;
    CHECK(last - items == 4 && items - last == -4 && last - one == items + 3 && last > items);
    CHECK(1[row][2] == 6 && **++row == 4 && sizeof *row == 12);
    CHECK((***note)(1) == 1 && HAS_TYPE(1 ? (void *)0 : grid[0], int *));
}

int main(void) { conversions(); arithmetic(); sequencing(); pointers(); }
