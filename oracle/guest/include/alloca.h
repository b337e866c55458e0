#ifndef alloca
#define alloca __builtin_alloca
#endif
