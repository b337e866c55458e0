/* The two functions that compiled code calls on its own account. The interpreters have their own. */
#include <string.h>

void *memcpy(void *to, const void *from, size_t count) {
    char *target = to;
    const char *source = from;
    for (; count >= sizeof(long); count -= sizeof(long)) {
        *(long *)target = *(const long *)source;
        target += sizeof(long);
        source += sizeof(long);
    }
    while (count--)
        *target++ = *source++;
    return to;
}

void *memset(void *to, int byte, size_t count) {
    char *target = to;
    unsigned long word = (unsigned char)byte * 0x0101010101010101ul;
    for (; count >= sizeof word; count -= sizeof word) {
        *(unsigned long *)target = word;
        target += sizeof word;
    }
    while (count--)
        *target++ = byte;
    return to;
}
