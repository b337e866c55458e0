// The address of the result is needed again after longjmp, when its live range has long ended.
#include <setjmp.h>

struct Result { long words[20]; } failed = {{1, 2, 3}};
static jmp_buf start;
int steps;
double total;

double step(void) {
    if (++steps > 4) longjmp(start, 1);
    return steps;
}

double (*volatile next)(void) = step;

struct Result run(int guarded) {
    if (guarded && setjmp(start)) return failed;
    for (;;) total = next() + next();
}

int main(void) { return run(1).words[2] != 3; }
