/* The test of debug information names lines of this file by their numbers. */
enum colour { RED, GREEN = 5 };
struct shape { const char *name; int sides[2]; enum colour colour; unsigned filled : 1; struct shape *next; };
static volatile long total = 40;

__attribute__((noinline)) long leaf(long amount) {
    total += amount;
    return total;
}

__attribute__((noinline)) long middle(long count) {
    char room[count + 300];
    room[0] = 1;
    long first = leaf(count * room[0]);
    return first + leaf(room[0]);
}

__attribute__((noinline)) long outer(long count, double share) {
    long kept = total;
    return middle(count) + kept + (long)share;
}

int main(void) {
    struct shape square = {"square", {3, 4}, GREEN, 1};
    int i = 70;
    for (int i = 0; i < 2; i++) {
        _Alignas(64) short inner = i + 8;
        square.sides[i] += inner;
    }
    return outer(square.sides[0], 1.5) + i != 214;
}
