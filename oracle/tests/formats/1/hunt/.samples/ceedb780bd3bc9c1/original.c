#include <stdio.h>

static unsigned long long checksum;

static void mix(unsigned long long value) {
    checksum = (checksum ^ value) * 0x9e3779b97f4a7c15ULL + 1;
    checksum ^= checksum >> 29;
}

long long inputs[4][4] = {{-16LL, 4, -0x6187, 0x6b8bcf97}, {16LL, 173LL, -0x57ed3fc28ec2d5e6LL, 5},
        {-0x4c7aadedbe1f2246LL, 168, 2, 0x16192537a5a26dfdLL},
        {-2047LL, -128, 0x21562d3420e56f0eLL, 4}};
static int g1;
static unsigned long long g2 = 78ULL;
unsigned g3 = 32U;
static long g4 = 0xd577f2bad068ce8L;
static unsigned g5 = 0xd4b2aa1aU;
static int *g6 = &g1;
static unsigned long g7 = 0x1000000UL;
static unsigned long g8 = 85UL;
static int *g9 = &g1;
static unsigned long long *g10 = &g2;

static inline unsigned f0(unsigned long a11, unsigned a12, unsigned long a13,
        unsigned long long *a14, unsigned long long a15, int a16, int a17, int a18) {
    unsigned long t19 = 0;
    --a13;
    a18--;
    t19 += a11 ^ a12 ^ a13 ^ a15;
    t19 += a16 ^ a17 ^ a18;
    return *g6 ^ t19;
}

static int f1(unsigned a20) {
    return *g6 + a20;
}

static unsigned f2(unsigned a21, unsigned a22, unsigned long long *a23) {
    if (!(((g1 * a21) & 1 ? f0(*a23, a22, a22, &g2, g1, (int)((0x10000000ULL + 15U) ^ 0LL), g3,
            *g9) : a22 % 25U) & 8)) {
        unsigned i24 = 0;
        do {
            a22 = f0(g8, a21, g7, a23, (unsigned long long)((4095ULL && 10L) <= 6UL), 3,
                    (99U ? 0U : -2L) != -0x8000000, *g6) + (0x80000000UL - 0xa7f65097 - 0xffffc0U);
            if ((a21 ^ g7) < 0x1ff9e7dUL)
                goto L25;
            --a21;
        L25:;
        } while (++i24 < 3);
    }
    mix(a21 ^ a22);
    return "cb\0450\042X\040\077\n"[9];
}

int main(void) {
    for (long long i26 = 0; i26 < 4; i26++) {
        int x27 = inputs[i26][0];
        g8 ^= x27;
        int x28 = inputs[i26][1];
        g7 ^= x28;
        unsigned x29 = inputs[i26][2];
        g7 ^= x29;
        int x30 = inputs[i26][3];
        *g10 ^= x30;
        unsigned v31 = f2(0xff000000, x29 - x30, &g2);
        int v32 = f1((int)((unsigned)x27 << 7));
        unsigned v33 = f0(v32, v31, g3, g10, g1, v32, x30, (179L ? 0x200000000L : 0xff880000) &&
                257);
        if (inputs[0][0] != -16LL) {
        }
        mix(g1 ^ g2 ^ g3 ^ g4);
        mix(g5 ^ g7 ^ g8 ^ v31);
        mix(v32 ^ v33);
        printf("checksum %llx\n", checksum);
    }
    return 0;
}
