#ifndef _STDIO_H
#define _STDIO_H

#include <stddef.h>

#define EOF (-1)
#define BUFSIZ 8192
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2

typedef struct _IO_FILE FILE;
extern FILE *stdin, *stdout, *stderr;

int printf(const char *, ...), vprintf(const char *, __builtin_va_list);
int fprintf(FILE *, const char *, ...), vfprintf(FILE *, const char *, __builtin_va_list);
int sprintf(char *, const char *, ...), vsprintf(char *, const char *, __builtin_va_list);
int snprintf(char *, size_t, const char *, ...);
int vsnprintf(char *, size_t, const char *, __builtin_va_list);
int putchar(int), putc(int, FILE *), fputc(int, FILE *);
int puts(const char *), fputs(const char *, FILE *);
size_t fwrite(const void *, size_t, size_t, FILE *);
int fflush(FILE *), setvbuf(FILE *, char *, int, size_t);
void setbuf(FILE *, char *);

/* Only declared, so that a program that calls one is skipped under its name. */
FILE *fopen(const char *, const char *), *tmpfile(void);
int fclose(FILE *), feof(FILE *), fgetc(FILE *), getc(FILE *), getchar(void);
int scanf(const char *, ...), sscanf(const char *, const char *, ...);
int fscanf(FILE *, const char *, ...), fseek(FILE *, long, int), remove(const char *);
char *fgets(char *, int, FILE *);
size_t fread(void *, size_t, size_t, FILE *);
void perror(const char *);

#endif
