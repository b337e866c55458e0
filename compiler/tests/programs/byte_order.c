/* Records with the attribute `scalar_storage_order`. */
#include "check.h"

struct __attribute__((scalar_storage_order("big-endian"))) header {
    unsigned char version : 4, length : 4;
    char service;
    short total;
    unsigned flags : 3;
    int offset : 13;
    unsigned short ports[3];
    float weight;
    struct { short plain; } inner;
    long wide : 41;
};

#define VALUES(version) {version, 5, 6, -2, 2, -3, {0x102, [2] = 0x304}, 1, {0x506}, 0x789abcdef0}
static const struct header constant = VALUES(4);

static void check(const struct header *header) {
    CHECK(same(header, "\x45\6\xff\xfe\x5f\xfd\1\2\0\0\3\4\x3f\x80\0\0\6\5\x3c\x4d\x5e\x6f\x78", 23));
    CHECK(header->version == 4 && header->total == -2 && header->flags == 2 && header->offset == -3);
    CHECK(header->ports[header->flags] == 0x304 && header->weight == 1 && header->wide == 0x789abcdef0);
}

int main(void) {
    int four = 3;
    struct header changed = VALUES(++four);
    check(&constant);
    check(&changed);
    changed.total += 258, changed.offset *= -100, changed.ports[1]--, changed.weight = -2, changed.length++;
    CHECK(same(&changed, "\x46\6\1\0\x41\x2c\1\2\xff\xff\3\4\xc0\0", 14) && four == 4);
    __typeof__(changed.total) copy = changed.total;
    CHECK(same(&copy, "\0\1", 2));
}
