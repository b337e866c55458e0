/* What every benchmark program shares. Each takes one argument, a size to which its work is
 * proportional, and prints a summary that depends on all of that work. */
#ifndef COMMON_H
#define COMMON_H

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_SIZE 1000000

static uint64_t random_state;

static inline void require(int condition, const char *claim) {
    if (!condition) {
        fprintf(stderr, "expected %s\n", claim);
        exit(1);
    }
}

/* Returns the size. It also seeds the random numbers, so no input is known at compile time. */
static inline int start(int argc, char **argv) {
    require(argc == 2, "one argument, the size");
    char *end;
    long size = strtol(argv[1], &end, 10);
    require(*end == '\0' && size >= 1 && size <= LARGEST_SIZE, "a size from 1 to 1000000");
    random_state = (uint64_t)size;
    return (int)size;
}

/* The high half of a linear congruential sequence. Call it at most once in an expression: C leaves
 * the order of operands open. */
static inline uint32_t random_bits(void) {
    random_state = random_state * UINT64_C(6364136223846793005) + 1;
    return (uint32_t)(random_state >> 32);
}

static inline uint32_t random_below(uint32_t bound) {
    return (uint32_t)((uint64_t)random_bits() * bound >> 32);
}

/* From 0 up to, but not including, 1. */
static inline double random_fraction(void) {
    return random_bits() / 4294967296.0;
}

static inline uint64_t add_to_checksum(uint64_t checksum, uint64_t value) {
    return checksum * 1000003 + value;
}

static inline void *allocate(size_t count, size_t size) {
    void *memory = calloc(count, size);
    require(memory != NULL, "enough memory");
    return memory;
}

#endif
