/* All the x86 intrinsics that there are: those on 128 bits. */
#include <smmintrin.h>
#include <wmmintrin.h>
