/* A failed check ends the program with its line number as the status. */
void __plumb_exit(int status);
#define CHECK(condition) ((condition) ? (void)0 : __plumb_exit(__LINE__))
#define HAS_TYPE(expression, type) _Generic(expression, type: 1, default: 0)

static inline int same(const void *left, const void *right, unsigned long size) {
    const unsigned char *a = left, *b = right;
    while (size--)
        if (*a++ != *b++) return 0;
    return 1;
}
