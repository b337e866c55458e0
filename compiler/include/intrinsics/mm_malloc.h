/* Aligned memory for vectors. */
#ifndef __PLUMB_MM_MALLOC_H
#define __PLUMB_MM_MALLOC_H

#include <stdlib.h>

static __inline__ void *_mm_malloc(size_t __size, size_t __alignment) {
    void *__memory;
    if (__alignment < sizeof __memory) __alignment = sizeof __memory;
    return __builtin_posix_memalign(&__memory, __alignment, __size) ? NULL : __memory;
}

static __inline__ void _mm_free(void *__memory) { free(__memory); }

#endif
