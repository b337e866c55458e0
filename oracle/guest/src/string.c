/* The rest of <string.h>. No function here calls another by its standard name, since a program may
   replace any of them with its own. */
#include <string.h>

enum { CHUNK = 256 };

#define UNLIMITED ((size_t)-1)

static size_t length(const char *text, size_t limit) {
    size_t count = 0;
    while (count < limit && text[count])
        count++;
    return count;
}

/* Copies at most `limit` characters and no terminator. Returns the end of the copy. */
static char *copy(char *to, const char *from, size_t limit) {
    for (; limit && *from; limit--)
        *to++ = *from++;
    return to;
}

static int compare(const char *left, const char *right, size_t limit) {
    for (; limit; limit--, left++, right++)
        if (*left != *right || !*left)
            return (unsigned char)*left - (unsigned char)*right;
    return 0;
}

static char *find(const char *text, char wanted) {
    for (; *text != wanted; text++)
        if (!*text)
            return NULL;
    return (char *)text;
}

/* The length of the longest prefix whose characters are all in `set`, or all outside it. */
static size_t span(const char *text, const char *set, int inside) {
    size_t count = 0;
    while (text[count] && (find(set, text[count]) != NULL) == inside)
        count++;
    return count;
}

/* Whether `to` lies in the `count` bytes at `from`. Pointers into different objects may be tested
   for equality but have no order, and the checked interpreter insists on that. */
static int is_within(const char *to, const char *from, size_t count) {
    while (count--)
        if (from + count == to)
            return 1;
    return 0;
}

void *memmove(void *to, const void *from, size_t count) {
    char chunk[CHUNK];
    int backwards = count > CHUNK && is_within(to, from, count);
    for (size_t done = 0; done < count; done += CHUNK) {
        size_t size = count - done < CHUNK ? count - done : CHUNK;
        size_t offset = backwards ? count - done - size : done;
        __builtin_memcpy(chunk, (const char *)from + offset, size);
        __builtin_memcpy((char *)to + offset, chunk, size);
    }
    return to;
}

void *memchr(const void *bytes, int wanted, size_t count) {
    for (const unsigned char *next = bytes; count; count--, next++)
        if (*next == (unsigned char)wanted)
            return (void *)next;
    return NULL;
}

int memcmp(const void *left, const void *right, size_t count) {
    for (const unsigned char *a = left, *b = right; count; count--, a++, b++)
        if (*a != *b)
            return *a - *b;
    return 0;
}

size_t strlen(const char *text) {
    return length(text, UNLIMITED);
}

size_t strnlen(const char *text, size_t limit) {
    return length(text, limit);
}

char *strcpy(char *to, const char *from) {
    *copy(to, from, UNLIMITED) = 0;
    return to;
}

char *stpcpy(char *to, const char *from) {
    char *end = copy(to, from, UNLIMITED);
    *end = 0;
    return end;
}

char *strncpy(char *to, const char *from, size_t count) {
    for (char *next = copy(to, from, count); next != to + count; next++)
        *next = 0;
    return to;
}

char *strcat(char *to, const char *from) {
    *copy(find(to, 0), from, UNLIMITED) = 0;
    return to;
}

char *strncat(char *to, const char *from, size_t limit) {
    *copy(find(to, 0), from, limit) = 0;
    return to;
}

int strcmp(const char *left, const char *right) {
    return compare(left, right, UNLIMITED);
}

int strncmp(const char *left, const char *right, size_t limit) {
    return compare(left, right, limit);
}

char *strchr(const char *text, int wanted) {
    return find(text, wanted);
}

char *strrchr(const char *text, int wanted) {
    const char *last = NULL;
    do
        if (*text == (char)wanted)
            last = text;
    while (*text++);
    return (char *)last;
}

char *strstr(const char *text, const char *wanted) {
    size_t count = length(wanted, UNLIMITED);
    for (; compare(text, wanted, count); text++)
        if (!*text)
            return NULL;
    return (char *)text;
}

size_t strspn(const char *text, const char *set) {
    return span(text, set, 1);
}

size_t strcspn(const char *text, const char *set) {
    return span(text, set, 0);
}

char *strpbrk(const char *text, const char *set) {
    text += span(text, set, 0);
    return *text ? (char *)text : NULL;
}

char *strtok(char *text, const char *separators) {
    static char *rest;
    char *token = text ? text : rest;
    token += span(token, separators, 1);
    rest = token + span(token, separators, 0);
    if (*rest)
        *rest++ = 0;
    return *token ? token : NULL;
}
