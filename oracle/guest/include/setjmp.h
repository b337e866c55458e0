#ifndef _SETJMP_H
#define _SETJMP_H

/* The host keeps the registers, and these two are its own functions. */
typedef long jmp_buf[1];

int setjmp(jmp_buf buffer);
_Noreturn void longjmp(jmp_buf buffer, int value);

#endif
