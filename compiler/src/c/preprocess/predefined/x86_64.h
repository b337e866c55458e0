/* __SSE2__ and its kin are left out: programs would take them as a promise that intrinsics are fast. */
#define __SIZEOF_FLOAT128__ 16
#define __SIZEOF_FLOAT80__ 16
#define __float80 _Float64x
#define __SSE2_MATH__ 1
#define __SSE_MATH__ 1
#define __WCHAR_MAX__ 0x7fffffff
#define __WCHAR_MIN__ (-__WCHAR_MAX__ - 1)
#define __WCHAR_TYPE__ int
#define __amd64 1
#define __amd64__ 1
#define __code_model_small__ 1
#define __x86_64 1
#define __x86_64__ 1

/* A long double in the x87 format. */
#define __LDBL_DECIMAL_DIG__ 21
#define __LDBL_DENORM_MIN__ 3.64519953188247460252840593361941982e-4951L
#define __LDBL_DIG__ 18
#define __LDBL_EPSILON__ 1.08420217248550443400745280086994171e-19L
#define __LDBL_MANT_DIG__ 64
#define __LDBL_MAX__ 1.18973149535723176502126385303097021e+4932L
#define __SEG_FS 1
#define __SEG_GS 1

/* Built-in functions that are one instruction. */
#define __builtin_thread_pointer() ({ void *__pointer; __asm__("mov %%fs:0, %0" : "=r"(__pointer)); __pointer; })
#define __builtin_ia32_pause() __builtin_plumb_instruction("x86 pause")
#define __builtin_ia32_rdtsc() ({ unsigned __low, __high; __asm__ __volatile__("rdtsc" : "=a"(__low), "=d"(__high)); (unsigned long long)__high << 32 | __low; })
