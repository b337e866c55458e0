/* A hash with the shape of SHA-256 but constants of its own: rotations and many live words. */
#include "common.h"

enum { ROUNDS = 64, BLOCK_BYTES = 64, MESSAGE_BYTES = 16384 };

static uint32_t round_constants[ROUNDS];

static uint32_t rotate(uint32_t word, int count) {
    return word >> count | word << (32 - count);
}

static uint32_t load_big_endian(const uint8_t *bytes) {
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

static void store_big_endian(uint8_t *bytes, uint32_t word) {
    for (int i = 0; i < 4; i++)
        bytes[i] = (uint8_t)(word >> (24 - 8 * i));
}

static void expand_block(uint32_t *schedule, const uint8_t *block) {
    for (int i = 0; i < 16; i++)
        schedule[i] = load_big_endian(block + 4 * i);
    for (int i = 16; i < ROUNDS; i++) {
        uint32_t far = schedule[i - 15], near = schedule[i - 2];
        schedule[i] = schedule[i - 16] + (rotate(far, 7) ^ rotate(far, 18) ^ far >> 3) +
                      schedule[i - 7] + (rotate(near, 17) ^ rotate(near, 19) ^ near >> 10);
    }
}

static void absorb(uint32_t *state, const uint8_t *block) {
    uint32_t schedule[ROUNDS];
    expand_block(schedule, block);
    uint32_t a = state[0], b = state[1], c = state[2], d = state[3];
    uint32_t e = state[4], f = state[5], g = state[6], h = state[7];
    for (int i = 0; i < ROUNDS; i++) {
        uint32_t choice = (e & f) ^ (~e & g), majority = (a & b) ^ (a & c) ^ (b & c);
        uint32_t mixed =
            h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + choice + round_constants[i] + schedule[i];
        uint32_t spread = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + majority;
        h = g, g = f, f = e, e = d + mixed;
        d = c, c = b, b = a, a = mixed + spread;
    }
    state[0] += a, state[1] += b, state[2] += c, state[3] += d;
    state[4] += e, state[5] += f, state[6] += g, state[7] += h;
}

int main(int argc, char **argv) {
    static uint8_t message[MESSAGE_BYTES];
    int passes = start(argc, argv);
    uint32_t state[8] = {0};
    for (int i = 0; i < ROUNDS; i++)
        round_constants[i] = random_bits();
    for (int at = 0; at < MESSAGE_BYTES; at += 4)
        store_big_endian(message + at, random_bits());
    for (int pass = 0; pass < passes; pass++) {
        for (int at = 0; at < MESSAGE_BYTES; at += BLOCK_BYTES)
            absorb(state, message + at);
        store_big_endian(message + random_below(MESSAGE_BYTES - 3), state[0]);
    }
    for (int i = 0; i < 8; i++)
        printf("%08" PRIx32, state[i]);
    printf("\n");
    return 0;
}
