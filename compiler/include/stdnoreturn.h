/* _Noreturn (C17 7.23). */

#ifndef __PLUMB_STDNORETURN_H
#define __PLUMB_STDNORETURN_H

#define noreturn _Noreturn

#endif
