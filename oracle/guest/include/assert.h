/* No guard: each inclusion looks at NDEBUG again (C17 7.2p1). */
#undef assert
#ifdef NDEBUG
#define assert(condition) ((void)0)
#else
void __plumb_abort(void);
#define assert(condition) ((condition) ? (void)0 : __plumb_abort())
#endif
#ifndef static_assert
#define static_assert _Static_assert
#endif
