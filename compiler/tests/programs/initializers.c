/* Each initializer is checked on a static object and on an automatic one. */
#include "check.h"

struct point { int x, y; };
struct shape { char name[4]; struct point corners[2]; union { int whole; char part; }; };

#define INITIALIZERS(storage) { \
    storage struct shape elided[] = {"abcd", 1, 2, 3, 4, 5, {"e"}, [3].corners[1] = 6, 7, 8}; \
    CHECK(sizeof elided / sizeof *elided == 4 && same(elided[0].name, "abcd", 4)); \
    CHECK(elided[0].corners[1].y == 4 && elided[0].whole == 5 && elided[1].corners[0].x == 0); \
    CHECK(elided[3].corners[1].x == 6 && elided[3].corners[1].y == 7 && elided[3].whole == 8); \
    storage struct shape again = {.corners[0].y = 1, .whole = -1, .corners = {[1].x = 2}, .part = 3}; \
    CHECK(again.corners[0].y == 0 && again.corners[1].x == 2 && again.part == 3); \
    storage struct point ranges[5] = {[0].x = 9, [0 ... 3] = {.y = 1}, {2}, [2].x = 3}; \
    CHECK(ranges[0].x == 0 && ranges[0].y == 1 && ranges[2].x == 3 && ranges[4].x == 2); \
    storage char text[] = {"hi"}, padded[6] = "a\0b", rows[][3] = {"ab", "c"}; \
    CHECK(sizeof text == 3 && same(padded, "a\0b\0\0", 6) && same(rows, "ab\0c\0", 6)); \
    storage unsigned short wide[] = u"\u00e9" "\U0001F600"; \
    CHECK(sizeof wide == 8 && wide[0] == 0xe9 && wide[1] == 0xd83d && wide[2] == 0xde00); \
    storage short many[20] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18}; \
    storage int scalar = {4}; \
    CHECK(many[17] == 18 && many[19] == 0 && scalar == 4); \
}

int tentative[], tentative[3], *inside = &tentative[2] - 1;
static const char *tail = "abc" + 1;
static struct point *literal = &(struct point){.y = 2};
static struct list { struct list *self; char rest[]; } flexible = {&flexible, "xyz"};
static int answer(void) { return 42; }
static int (*const table[])(void) = {0, answer};

int main(void) {
    INITIALIZERS(static)
    INITIALIZERS(auto)
    CHECK(inside == tentative + 1 && *tail == 'b' && literal->y == 2 && table[1]() == 42);
    CHECK(flexible.self->rest[2] == 'z' && same(__func__, "main", 5));
    int count = 0, once[4] = {[0 ... 3] = ++count};
    CHECK(count == 1 && once[0] == 1 && once[3] == 1);
    for (int round = 0; round < 2; round++) {
        int *fresh = (int[2]){round};
        CHECK(fresh[0] == round && fresh[1]++ == 0);
    }
}
