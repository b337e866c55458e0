/* SSE4.2, which as with gcc is in the header of SSE4.1. */
#include <smmintrin.h>
