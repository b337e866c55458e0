/* What the parts of the printf family share.

   They call no standard function, since a program may replace any of those with its own. */
#ifndef PLUMB_FORMAT_H
#define PLUMB_FORMAT_H

#include <stdarg.h>
#include <stddef.h>

/* Only standard output is part of a program's outcome. The other streams drop what they get. */
struct _IO_FILE {
    int is_output;
};

/* Where formatted text goes. */
struct sink {
    char *buffer;
    size_t used, capacity;
    /* How many bytes came that are not in the buffer: written, or dropped. */
    size_t passed;
    /* Whether a full buffer is written out. Otherwise the rest is dropped. */
    int writes;
};

enum { LEFT = 1, PLUS = 2, SPACE = 4, ALTERNATE = 8, ZEROS = 16 };

/* One conversion specification (C17 7.21.6.1p4). */
struct specification {
    int flags, width;
    /* Negative if there is none. */
    int precision;
    char conversion;
};

void __plumb_format(struct sink *, const char *format, va_list arguments);
void __plumb_format_float(struct sink *, struct specification *, double);
void __plumb_format_long_float(struct sink *, struct specification *, long double);
void __plumb_put(struct sink *, const char *bytes, size_t count);
void __plumb_repeat(struct sink *, char byte, long count);
/* Starts a field that has `length` bytes after `prefix`. Returns how many spaces must end it. */
long __plumb_open_field(struct sink *, const struct specification *, const char *prefix, long length);

#endif
