/* Computed goto, and the addresses of labels. */
#include "check.h"

enum { PUSH, ADD, MULTIPLY, DUPLICATE, LOOP, STOP };

static int interpret(const signed char *code) {
    static const void *const handlers[] = {&&push, &&add, &&multiply, &&duplicate, &&loop, &&stop};
    int stack[8], *top = stack, rounds = 3;
#define NEXT goto *handlers[*code++]
    NEXT;
push:
    *top++ = *code++;
    NEXT;
add:
    top--, top[-1] += *top;
    NEXT;
multiply:
    top--, top[-1] *= *top;
    ({ NEXT; });
duplicate:
    *top = top[-1], top++;
    NEXT;
loop:
    code += --rounds ? *code : 1;
    NEXT;
stop:
    return top[-1];
}

static inline int by_difference(int index) {
    static const short offsets[] = {&&zero - &&zero, &&one - &&zero, &&two - &&zero};
    goto *(&&zero + offsets[index]);
two:
    index *= 5;
one:
    index += 3;
zero:
    return index;
}

/* The operands that wait around a statement expression survive the jumps inside it. */
static int inside_expression(int a, int which) {
    void *outside = &&out;
    return a * 3 + ({
        __label__ first, second;
        int result = 1;
        goto *(which == 0 ? &&first : which == 1 ? &&second : outside);
    first:
        result += 10;
    second:
        result + by_difference(a);
    });
out:
    return -1;
}

static int with_array(int length) {
    int values[length], index = 0;
    void *next[] = {&&done, &&fill};
fill:
    values[index] = index * index;
    goto *next[++index < length];
done:
    return values[length - 1] + values[1];
}

static void *label_of(void *resume, int *trace) {
    if (resume) goto *resume;
    *trace += 1;
    return &&later;
later:
    *trace += 10;
    return 0;
}

int main(void) {
    static const signed char code[] = {PUSH, 1, PUSH, 1, ADD, DUPLICATE, MULTIPLY, LOOP, -6, STOP};
    CHECK(interpret(code) == 676);
    CHECK(by_difference(0) == 0 && by_difference(1) == 4 && by_difference(2) == 13);
    CHECK(inside_expression(2, 0) == 30 && inside_expression(1, 1) == 8);
    CHECK(inside_expression(1, 2) == -1);
    CHECK(with_array(5) == 17);
    int trace = 0;
    void *resume = label_of(0, &trace);
    CHECK(resume && !label_of(resume, &trace) && trace == 11);
    return 0;
}
