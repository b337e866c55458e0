/* <ctype.h> in the "C" locale. */
#include <ctype.h>

#define WITHIN(c, first, last) ((c) >= (first) && (c) <= (last))
#define DIGIT(c) WITHIN(c, '0', '9')
#define LOWER(c) WITHIN(c, 'a', 'z')
#define UPPER(c) WITHIN(c, 'A', 'Z')
#define ALPHANUMERIC(c) (DIGIT(c) || LOWER(c) || UPPER(c))

int isalnum(int c) { return ALPHANUMERIC(c); }
int isalpha(int c) { return LOWER(c) || UPPER(c); }
int isascii(int c) { return WITHIN(c, 0, 127); }
int isblank(int c) { return c == ' ' || c == '\t'; }
int iscntrl(int c) { return WITHIN(c, 0, 31) || c == 127; }
int isdigit(int c) { return DIGIT(c); }
int isgraph(int c) { return WITHIN(c, '!', '~'); }
int islower(int c) { return LOWER(c); }
int isprint(int c) { return WITHIN(c, ' ', '~'); }
int ispunct(int c) { return WITHIN(c, '!', '~') && !ALPHANUMERIC(c); }
int isspace(int c) { return c == ' ' || WITHIN(c, '\t', '\r'); }
int isupper(int c) { return UPPER(c); }
int isxdigit(int c) { return DIGIT(c) || WITHIN(c, 'a', 'f') || WITHIN(c, 'A', 'F'); }
int tolower(int c) { return UPPER(c) ? c - 'A' + 'a' : c; }
int toupper(int c) { return LOWER(c) ? c - 'a' + 'A' : c; }
