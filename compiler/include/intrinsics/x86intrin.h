/* The same as <immintrin.h>, and the time-stamp counter. */
#include <immintrin.h>

#ifdef __x86_64__
#define __rdtsc() __builtin_ia32_rdtsc()
#define _rdtsc() __builtin_ia32_rdtsc()
#endif
