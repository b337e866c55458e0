/* Checks the unwind tables of a test program while it runs. Link it with
 *
 *     -Wl,--wrap=main,--wrap=printf,--wrap=overwrite
 *
 * From each call of the last two, the unwinder must get back to the caller of `main`, and find there the stack
 * pointer and the saved registers that it finds when no code of the program lies between. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unwind.h>

/* The DWARF numbers of the registers that a call preserves. */
static const int SAVED[] = {
#if defined __x86_64__
    3, 6, 12, 13, 14, 15,
#elif defined __aarch64__
    19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 72, 73, 74, 75, 76, 77, 78, 79,
#else
    8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 40, 41, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59,
#endif
};
enum { SAVED_COUNT = sizeof SAVED / sizeof *SAVED, MOST_FRAMES = 100 };

struct frame {
    _Unwind_Word stack, registers[SAVED_COUNT];
    long depth;
};

int __real_main(int count, char **arguments), __wrap_main(int count, char **arguments);
/* The ABI generator's callees call it. */
__attribute__((weak)) void __real_overwrite(void *object, unsigned long size);

static struct frame expected;

static _Unwind_Reason_Code visit(struct _Unwind_Context *context, void *data) {
    struct frame *found = data;
    if (_Unwind_GetRegionStart(context) != (_Unwind_Ptr)__wrap_main)
        return ++found->depth < MOST_FRAMES ? _URC_NO_REASON : _URC_END_OF_STACK;
    found->stack = _Unwind_GetCFA(context);
    for (int index = 0; index < SAVED_COUNT; index++)
        found->registers[index] = _Unwind_GetGR(context, SAVED[index]);
    found->depth = 0;
    return _URC_END_OF_STACK;
}

static int record(int count, char **arguments) {
    (void)count, (void)arguments;
    _Unwind_Backtrace(visit, &expected);
    return 0;
}

static void check(void) {
    struct frame found = {0};
    _Unwind_Backtrace(visit, &found);
    if (!expected.stack || memcmp(&found, &expected, sizeof found) != 0) {
        puts("the unwind tables are wrong");
        exit(1);
    }
}

/* Both are called by one instruction, with nothing in a register that could differ. */
int __wrap_main(int count, char **arguments) {
    static int (*volatile next)(int, char **), (*volatile last)(int, char **);
    static volatile int status;
    for (next = record; last != __real_main; next = __real_main)
        status = (last = next)(count, arguments);
    return status;
}

int __wrap_printf(const char *format, ...) {
    va_list list;
    check();
    va_start(list, format);
    int length = vprintf(format, list);
    va_end(list);
    return length;
}

void __wrap_overwrite(void *object, unsigned long size) {
    check();
    __real_overwrite(object, size);
}
