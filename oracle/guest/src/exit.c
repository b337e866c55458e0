/* The ways to end a program. The loops only tell the compiler that the host does not return. */
#include <stdlib.h>

#include <host.h>

void abort(void) {
    for (;;)
        __plumb_abort();
}

void exit(int status) {
    for (void (*destructor)(void); (destructor = __plumb_next_destructor());)
        destructor();
    _Exit(status);
}

void _Exit(int status) {
    for (;;)
        __plumb_exit(status);
}
