/* Streams and the printf family. Nothing stays buffered after a call, so that a program that stops
   anywhere has printed all that it asked to. */
#include <stdio.h>

#include <format.h>
#include <host.h>

enum { CHUNK = 128 };

static const FILE streams[3] = {{0}, {1}, {0}};
FILE *stdin = (FILE *)&streams[0], *stdout = (FILE *)&streams[1], *stderr = (FILE *)&streams[2];

static int print(int is_output, const char *format, va_list arguments) {
    char buffer[CHUNK];
    struct sink sink;
    sink.buffer = buffer;
    sink.used = sink.passed = 0;
    sink.capacity = CHUNK;
    sink.writes = is_output;
    __plumb_format(&sink, format, arguments);
    if (is_output)
        __plumb_write(buffer, sink.used);
    return sink.passed + sink.used;
}

static int print_into(char *buffer, size_t size, const char *format, va_list arguments) {
    struct sink sink = {buffer, 0, size ? size - 1 : 0, 0, 0};
    __plumb_format(&sink, format, arguments);
    if (size)
        buffer[sink.used] = 0;
    return sink.passed + sink.used;
}

/* The body of a variadic function whose last named parameter is `format`. */
#define FORWARD(call)            \
    va_list arguments;           \
    va_start(arguments, format); \
    int count = call;            \
    va_end(arguments);           \
    return count

int printf(const char *format, ...) {
    FORWARD(print(1, format, arguments));
}

int fprintf(FILE *stream, const char *format, ...) {
    FORWARD(print(stream->is_output, format, arguments));
}

int sprintf(char *buffer, const char *format, ...) {
    FORWARD(print_into(buffer, -1, format, arguments));
}

int snprintf(char *buffer, size_t size, const char *format, ...) {
    FORWARD(print_into(buffer, size, format, arguments));
}

int vprintf(const char *format, va_list arguments) {
    return print(1, format, arguments);
}

int vfprintf(FILE *stream, const char *format, va_list arguments) {
    return print(stream->is_output, format, arguments);
}

int vsprintf(char *buffer, const char *format, va_list arguments) {
    return print_into(buffer, -1, format, arguments);
}

int vsnprintf(char *buffer, size_t size, const char *format, va_list arguments) {
    return print_into(buffer, size, format, arguments);
}

static int put_byte(int is_output, unsigned char byte) {
    if (is_output)
        __plumb_write(&byte, 1);
    return byte;
}

static int put_string(int is_output, const char *text) {
    long length = 0;
    while (text[length])
        length++;
    if (is_output)
        __plumb_write(text, length);
    return length;
}

int putchar(int byte) {
    return put_byte(1, byte);
}

int putc(int byte, FILE *stream) {
    return put_byte(stream->is_output, byte);
}

int fputc(int byte, FILE *stream) {
    return put_byte(stream->is_output, byte);
}

int puts(const char *text) {
    int length = put_string(1, text);
    put_byte(1, '\n');
    return length + 1;
}

int fputs(const char *text, FILE *stream) {
    put_string(stream->is_output, text);
    return 1;
}

size_t fwrite(const void *items, size_t size, size_t count, FILE *stream) {
    if (stream->is_output)
        __plumb_write(items, size * count);
    return size ? count : 0;
}

int fflush(FILE *stream) {
    return 0;
}

int setvbuf(FILE *stream, char *buffer, int mode, size_t size) {
    return 0;
}

void setbuf(FILE *stream, char *buffer) {}
