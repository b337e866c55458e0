dnl Asks what configure scripts ask of a compiler.
AC_INIT([sample], [1])
AC_CONFIG_HEADERS([answers])
AC_PROG_CC
AC_PROG_CPP
AC_USE_SYSTEM_EXTENSIONS
AC_SYS_LARGEFILE

AC_C_BIGENDIAN
AC_C_CHAR_UNSIGNED
AC_C_CONST
AC_C_FLEXIBLE_ARRAY_MEMBER
AC_C_INLINE
AC_C_RESTRICT
AC_C_TYPEOF
AC_C_VARARRAYS
AC_C_VOLATILE
AC_C__GENERIC
AC_HEADER_STDBOOL
AC_TYPE_LONG_DOUBLE_WIDER
AC_TYPE_UINT64_T
AC_TYPE_SSIZE_T
AC_FUNC_ALLOCA
AC_FUNC_FORK
AC_FUNC_MEMCMP
AC_FUNC_MMAP
AC_FUNC_STRTOD

AC_CHECK_HEADERS([sys/mman.h stdatomic.h no/such/header.h])
AC_CHECK_FUNCS([strdup memcpy no_such_function])
AC_CHECK_DECLS([O_CLOEXEC, strchr, no_such_name], [], [], [#include <fcntl.h>])
AC_CHECK_MEMBERS([struct stat.st_mtim, struct stat.no_such_member])
AC_CHECK_TYPES([__int128, no_such_type])
AC_CHECK_SIZEOF([long double])
AC_CHECK_ALIGNOF([max_align_t])
AC_CHECK_LIB([m], [hypot])
AC_CHECK_LIB([no_such_library], [main])
AC_SEARCH_LIBS([pthread_create], [pthread])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
