/* The heap. Each block is one allocation of the host's, so that the checked interpreter sees an
   overrun or a use after `free`. A header before the block holds the size that `realloc` needs. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include <host.h>

/* A multiple of the strictest alignment. */
enum { HEADER = 16 };

static void *allocate(size_t size) {
    char *header = size > LONG_MAX - HEADER ? NULL : __plumb_allocate(size + HEADER);
    if (!header)
        return NULL;
    *(size_t *)header = size;
    return header + HEADER;
}

void *malloc(size_t size) {
    return allocate(size);
}

void *calloc(size_t count, size_t size) {
    void *block = size && count > (size_t)-1 / size ? NULL : allocate(count * size);
    if (block)
        __builtin_memset(block, 0, count * size);
    return block;
}

void *realloc(void *old, size_t size) {
    if (!old)
        return allocate(size);
    size_t *header = (size_t *)((char *)old - HEADER);
    void *block = NULL;
    if (size) {
        if (!(block = allocate(size)))
            return NULL;
        __builtin_memcpy(block, old, size < *header ? size : *header);
    }
    __plumb_free(header);
    return block;
}

void free(void *block) {
    if (block)
        __plumb_free((char *)block - HEADER);
}

static char *duplicate(const char *text, size_t limit) {
    size_t length = 0;
    while (length < limit && text[length])
        length++;
    char *copy = allocate(length + 1);
    if (copy) {
        __builtin_memcpy(copy, text, length);
        copy[length] = 0;
    }
    return copy;
}

char *strdup(const char *text) {
    return duplicate(text, -1);
}

char *strndup(const char *text, size_t limit) {
    return duplicate(text, limit);
}
