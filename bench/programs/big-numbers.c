/* Arithmetic on 32-bit limbs: builds large powers, adds them up, and converts the sum to decimal. */
#include "common.h"

enum { LIMB_ROOM = 512, SQUARINGS = 8, TERMS = 4 };

/* The least significant limb comes first, and the last is never zero. */
struct number {
    int length;
    uint32_t limbs[LIMB_ROOM];
};

static void trim(struct number *number) {
    while (number->length > 0 && number->limbs[number->length - 1] == 0)
        number->length--;
}

static void add(struct number *sum, const struct number *term) {
    uint64_t carry = 0;
    int i = 0;
    for (; i < term->length || i < sum->length || carry; i++) {
        carry += i < sum->length ? sum->limbs[i] : 0;
        carry += i < term->length ? term->limbs[i] : 0;
        sum->limbs[i] = (uint32_t)carry;
        carry >>= 32;
    }
    sum->length = i;
}

static void multiply(struct number *product, const struct number *a, const struct number *b) {
    product->length = a->length + b->length;
    memset(product->limbs, 0, (size_t)product->length * sizeof *product->limbs);
    for (int i = 0; i < a->length; i++) {
        uint64_t carry = 0;
        for (int j = 0; j < b->length; j++) {
            carry += (uint64_t)a->limbs[i] * b->limbs[j] + product->limbs[i + j];
            product->limbs[i + j] = (uint32_t)carry;
            carry >>= 32;
        }
        product->limbs[i + b->length] = (uint32_t)carry;
    }
    trim(product);
}

/* Divides in place, and returns the remainder. */
static uint32_t divide(struct number *number, uint32_t divisor) {
    uint64_t rest = 0;
    for (int i = number->length - 1; i >= 0; i--) {
        rest = rest << 32 | number->limbs[i];
        number->limbs[i] = (uint32_t)(rest / divisor);
        rest %= divisor;
    }
    trim(number);
    return (uint32_t)rest;
}

/* Leaves the number at zero. */
static uint32_t digit_sum(struct number *number) {
    uint32_t sum = 0;
    while (number->length > 0) {
        for (uint32_t digits = divide(number, 1000000000); digits; digits /= 10)
            sum += digits % 10;
    }
    return sum;
}

int main(int argc, char **argv) {
    static struct number sum, powers[2];
    int rounds = start(argc, argv);
    uint64_t checksum = 0;
    for (int round = 0; round < rounds; round++) {
        for (int term = 0; term < TERMS; term++) {
            powers[0].length = 1;
            powers[0].limbs[0] = random_bits() | 1;
            for (int i = 0; i < SQUARINGS; i++)
                multiply(&powers[(i + 1) % 2], &powers[i % 2], &powers[i % 2]);
            add(&sum, &powers[SQUARINGS % 2]);
        }
        checksum = add_to_checksum(checksum, divide(&sum, random_bits() | 1));
        checksum = add_to_checksum(checksum, digit_sum(&sum));
    }
    printf("checksum %016" PRIx64 "\n", checksum);
    return 0;
}
