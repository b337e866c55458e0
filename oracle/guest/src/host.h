/* All that a guest can ask of the interpreter or emulator that runs it. */
#ifndef PLUMB_HOST_H
#define PLUMB_HOST_H

void __plumb_write(const void *bytes, long count);
void __plumb_exit(int status);
void __plumb_abort(void);
/* Aligned to 16, or null past the host's limit. */
void *__plumb_allocate(long size);
void __plumb_free(void *block);
/* Takes a destructor off the list of those that are still to be called. Null after the last. */
void (*__plumb_next_destructor(void))(void);

/* Ends the run so that the harness skips the program. `what` is a string literal. The harness
   knows the text before it. */
#define LACKS(what) \
    (__plumb_write("\n__plumb_lacks: " what, sizeof "\n__plumb_lacks: " what - 1), __plumb_abort())

#endif
