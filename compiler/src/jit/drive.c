/* Drives one call of an interpreted function. The tap comes back here to have native code called, so
   no frame of Rust is ever below that code, or is skipped by a longjmp. */

/* `Step` in runtime.rs. */
struct step {
    /* Null once the function has returned. */
    void (*thunk)(void *callee, const long *cells, long *result);
    void *callee;
    const long *cells;
    long result;
    void *runner;
    _Alignas(16) long landing[64];
};

extern char __plumb_runtime[];
void __plumb_begin(void *runtime, struct step *step, long routine, const long *cells);
void __plumb_resume(struct step *step);
int _setjmp(long *landing);
void _longjmp(long *landing, int value);

/* The thunk that goes on in the driver of an earlier call. */
void __plumb_unwind(void *step, const long *cells, long *result) {
    _longjmp(((struct step *)step)->landing, 1);
}

void __plumb_drive(long routine, long *cells) {
    struct step step;
    if (_setjmp(step.landing)) __plumb_resume(&step);
    else __plumb_begin(__plumb_runtime, &step, routine, cells);
    while (step.thunk) {
        step.thunk(step.callee, step.cells, &step.result);
        __plumb_resume(&step);
    }
    cells[0] = step.result;
}
