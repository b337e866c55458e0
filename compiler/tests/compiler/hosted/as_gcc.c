/* What headers and programs expect of the version of gcc that Plumb claims to be. */
#define _GNU_SOURCE
#include <assert.h>
#include <complex.h>
#include <error.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef __x86_64__
#include <cpuid.h>
#endif

#pragma GCC push_options
#pragma GCC optimize("O3")
__attribute__((aligned(64))) char original;
__attribute__((copy(original))) char copied;
#pragma GCC pop_options

static _Thread_local char own;
static const float signaling = SNANF;

int main(void) {
    char text[40];
    strfromf128(text, sizeof text, "%.30g", sqrtf128(2));
    printf("%s %d %d %g\n", text, isinf(-HUGE_VAL_F32X), isnan(M_PIf64x), (double)cimagf32(CMPLXF32(1, 2)));
    printf("%d %d %d %zu\n", !!issignaling(signaling), !!issignaling(SNANL), !!issignaling(NAN), __alignof__(copied));
    assert(labs((char *)__builtin_thread_pointer() - &own) < 4096);
    error(0, 0, "%s", "called");
#ifdef __x86_64__
    unsigned a, b, c, d;
    __builtin_cpu_init();
    assert(__get_cpuid(1, &a, &b, &c, &d) && (d & bit_SSE2) && !__get_cpuid(0x8000ffff, &a, &b, &c, &d));
    printf("%#x %d %d %d\n", c & (bit_AVX | bit_AES | bit_SSE4_2), !!__builtin_cpu_supports("avx2"),
           !!__builtin_cpu_supports("gfni"), __builtin_cpu_is("intel"));
#endif
}
