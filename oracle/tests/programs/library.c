/* Prints what glibc prints: strings, the heap, sorting, integers and exact mathematics. */
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct pair {
    char key;
    const char *name;
};

static int by_key(const void *left, const void *right) {
    return ((const struct pair *)left)->key - ((const struct pair *)right)->key;
}

static void strings(void) {
    char text[600] = "one, two,,three";
    printf("%zu %zu %zu %zu\n", strlen(text), strnlen(text, 3), strspn(text, "neo"), strcspn(text, "w"));
    printf("%s|%s|%s|%s\n", strchr(text, ','), strrchr(text, ','), strstr(text, "two"), strpbrk(text, "wt"));
    printf("%d %d %d\n", strcmp("a", "\xff") < 0, strncmp("abc", "abd", 2), memcmp("b", "a", 1) > 0);
    assert(!strstr(text, "four") && !strchr(text, 'z') && memchr(text, 'e', 3) == text + 2);
    for (char *token = strtok(text, ", "); token; token = strtok(NULL, ", "))
        puts(token);
    puts(strncat(strcat(strcpy(text, "a"), "bc"), "def", 2));
    for (int i = 0; i < 600; i++)
        text[i] = 'a' + i % 23;
    memmove(text + 5, text, 590);
    memmove(text, text + 9, 580);
    memset(text + 3, '-', 11);
    printf("%.600s\n", text);
    assert(strncpy(text, "x", 4)[3] == 0);
    for (int c = -1; c < 130; c++)
        printf("%d%d%d%d%d%d%d%c", !isalnum(c), !ispunct(c), !isspace(c), !isxdigit(c), !iscntrl(c),
               !isprint(c), toupper(c) - tolower(c), c % 8 ? ' ' : '\n');
}

static void heap(void) {
    struct pair *pairs = calloc(2, sizeof *pairs);
    assert(!pairs[1].name);
    for (int i = 0; i < 9; i++) {
        pairs = realloc(pairs, (i + 1) * sizeof *pairs);
        pairs[i].key = i * 5 % 4;
        pairs[i].name = strndup("abcdefghi" + i, 2);
    }
    qsort(pairs, 9, sizeof *pairs, by_key);
    for (int i = 0; i < 9; i++)
        printf("%d%s ", pairs[i].key, pairs[i].name);
    struct pair key = {3}, absent = {7};
    assert(!bsearch(&absent, pairs, 9, sizeof key, by_key));
    printf("%d\n", ((struct pair *)bsearch(&key, pairs, 9, sizeof key, by_key))->key);
    free(pairs);
    free(NULL);
}

static void numbers(void) {
    static const char *const texts[] = {" -12x", "0x1F", "0x", "017", "+", "zz", "9223372036854775808",
                                        "-9223372036854775808", "18446744073709551616"};
    for (int i = 0; i < 9; i++) {
        char *end;
        errno = 0;
        long value = strtol(texts[i], &end, 0);
        printf("%ld [%s] %d ", value, end, errno == ERANGE);
        printf("%lu\n", strtoul(texts[i], NULL, 36));
    }
    printf("%d %d %ld %d\n", atoi("42"), abs(-3), ldiv(-7, 2).rem, div(7, 2).quot);
    static const double values[] = {-0.0, -0.5, 2.5, -7, 1e300, 3e-320};
    for (int i = 0; i < 6; i++) {
        int exponent;
        double x = values[i], fraction = frexp(x, &exponent);
        printf("%a %a\n", sqrt(fabs(x)), sqrtf(fabs(x)));
        printf("%a %d %a %a %a %a %a %a\n", fraction, exponent, fabs(x), floor(x), ceil(x), trunc(x),
               ldexp(x, -1073), ldexpf(1.5f, i * 40 - 149));
    }
}

int main(void) {
    strings();
    heap();
    numbers();
    exit(3);
}
