/* Sorting and searching. `qsort` is a merge sort, so that equal elements end in the order in which
   glibc leaves them. */
#include <stdlib.h>

#include <host.h>

typedef int comparison(const void *, const void *);

static void merge_sort(char *items, char *spare, size_t count, size_t size, comparison *compare) {
    if (count < 2)
        return;
    char *middle = items + count / 2 * size, *end = items + count * size;
    merge_sort(items, spare, count / 2, size, compare);
    merge_sort(middle, spare, count - count / 2, size, compare);
    char *left = items, *right = middle, *next = spare;
    for (; left != middle; next += size) {
        char **least = right == end || compare(left, right) <= 0 ? &left : &right;
        __builtin_memcpy(next, *least, size);
        *least += size;
    }
    /* What remains of the right half is in place already. */
    __builtin_memcpy(items, spare, next - spare);
}

void qsort(void *items, size_t count, size_t size, comparison *compare) {
    if (count < 2 || !size)
        return;
    char *spare = __plumb_allocate(count * size);
    if (!spare)
        LACKS("the memory for a qsort of this size");
    merge_sort(items, spare, count, size, compare);
    __plumb_free(spare);
}

void *bsearch(const void *key, const void *items, size_t count, size_t size, comparison *compare) {
    for (size_t low = 0, high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        const char *item = (const char *)items + middle * size;
        int order = compare(key, item);
        if (order == 0)
            return (void *)item;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return NULL;
}
