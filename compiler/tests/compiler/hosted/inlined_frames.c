// If each call of `note` brought its buffer into `walk`, the recursion would need 20 MB of stack.
int sum;

static void put(char *buffer, int value) { sum += buffer[0] = value; }

void (*volatile fill)(char *, int) = put;

static void note(int value) {
    char buffer[500];
    fill(buffer, value);
}

#define FIVE(n) note(n), note(n + 1), note(n + 2), note(n + 3), note(n + 4)

int walk(int depth) {
    if (depth == 0) return 0;
    FIVE(0), FIVE(5), FIVE(10), FIVE(15), FIVE(20), FIVE(25), FIVE(30), FIVE(35);
    return walk(depth - 1) ^ depth;
}

int main(void) { return walk(1000) != 1000 || sum != 780 * 1000; }
