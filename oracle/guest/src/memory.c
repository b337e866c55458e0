/* The two functions that compiled code calls on its own account. */
#include <string.h>

void *memcpy(void *to, const void *from, size_t count) {
#ifdef __PLUMB_INTERPRETED__
    /* One operation of the interpreter, which carries along what it knows about each byte. */
    __builtin_memcpy(to, from, count);
#else
    char *target = to;
    const char *source = from;
    for (; count >= sizeof(long); count -= sizeof(long)) {
        *(long *)target = *(const long *)source;
        target += sizeof(long);
        source += sizeof(long);
    }
    while (count--)
        *target++ = *source++;
#endif
    return to;
}

void *memset(void *to, int byte, size_t count) {
#ifdef __PLUMB_INTERPRETED__
    __builtin_memset(to, byte, count);
#else
    char *target = to;
    unsigned long word = (unsigned char)byte * 0x0101010101010101ul;
    for (; count >= sizeof word; count -= sizeof word) {
        *(unsigned long *)target = word;
        target += sizeof word;
    }
    while (count--)
        *target++ = byte;
#endif
    return to;
}
