// plumb-corpus: 1
// status: fixed
// note: A call's spilled result was read from a register that a saved value had taken back
// origin: modelled on a function of Lua that was miscompiled at O2
// expect: exit status 0 "collect\n5\n"

#include <stdio.h>
typedef struct { union { void *p; long n; } value; char tag; } Cell;
typedef struct { long head[3], code; Cell cells[4]; } Closure;
typedef struct { long head[2]; Cell *top; long *debt; } State;

Closure closure;
__attribute__((noinline)) Closure *allocate(State *state, int count) { return &closure; }
__attribute__((noinline)) void collect(State *state) { puts("collect"); }

__attribute__((noinline)) void push(State *state, long code, int count) {
    if (count == 0) {
        Cell *cell = state->top;
        cell->value.n = code, cell->tag = 22;
        state->top++;
        return;
    }
    Closure *made = allocate(state, count);
    made->code = code;
    for (int i = 0; i < count; i++) {
        Cell *to = &made->cells[i], *from = state->top - count + i;
        to->value = from->value, to->tag = from->tag;
    }
    state->top -= count;
    Cell *cell = state->top;
    cell->value.p = made, cell->tag = 102;
    state->top++;
    if (*state->debt <= 0) collect(state);
}

int main(void) {
    Cell stack[4] = {0};
    long debt = 0;
    State state = {.top = stack + 2, .debt = &debt};
    push(&state, 5, 2);
    printf("%ld\n", closure.code);
}
