/* Inline assembly, with each target's own instructions. It prints nothing unless a check fails. */
#include <stdio.h>
#include <string.h>

#define CHECK(test) ((test) ? (void)0 : (void)printf("line %d: %s\n", __LINE__, #test))

#if defined __x86_64__
#define COPY(to, from) "mov " from ", " to "\n\t"
#define ADD(to, from) "add " from ", " to "\n\t"
#define LOAD(to, from) COPY(to, from)
#define STORE(to, from) COPY(to, from)
#define JUMP_IF_ZERO(value, label) "test " value ", " value "; jz " label "\n\t"
#define FLOAT "x"
#define ADD_FLOAT "addsd %1, %0"
#define SAVED "r12"
#define SCRATCH "r11"
#define STACK "rsp"
#define RETURN_SEVEN "mov $7, %eax; ret"
#define SPOIL "mov $0, %%ebx; mov $0, %%r12d; mov $0, %%eax; pxor %%xmm0, %%xmm0"
#define SPOILED "rbx", "r12", "%eax", "xmm0"
#elif defined __aarch64__
#define COPY(to, from) "mov " to ", " from "\n\t"
#define ADD(to, from) "add " to ", " to ", " from "\n\t"
#define LOAD(to, from) "ldr " to ", " from "\n\t"
#define STORE(to, from) "str " from ", " to "\n\t"
#define JUMP_IF_ZERO(value, label) "cbz " value ", " label "\n\t"
#define FLOAT "w"
#define ADD_FLOAT "fadd %d0, %d0, %d1"
#define SAVED "x20"
#define SCRATCH "x16"
#define STACK "sp"
#define RETURN_SEVEN "mov w0, 7; ret"
#define SPOIL "mov x19, 0; mov x30, 0; mov x0, 0; movi d8, 0; movi d0, 0"
#define SPOILED "x19", "x30", "x0", "d8", "v0"
#else
#define COPY(to, from) "mv " to ", " from "\n\t"
#define ADD(to, from) "add " to ", " to ", " from "\n\t"
#define LOAD(to, from) "ld " to ", " from "\n\t"
#define STORE(to, from) "sd " from ", " to "\n\t"
#define JUMP_IF_ZERO(value, label) "beqz " value ", " label "\n\t"
#define FLOAT "f"
#define ADD_FLOAT "fadd.d %0, %0, %1"
#define SAVED "s2"
#define SCRATCH "t6"
#define STACK "sp"
#define RETURN_SEVEN "li a0, 7; ret"
#define SPOIL "li s1, 0; li ra, 0; li a0, 0; fmv.d.x fs0, zero; fmv.d.x fa0, zero"
#define SPOILED "s1", "ra", "a0", "fs0", "fa0"
#endif

static volatile long one = 1;

__asm__(".text\n.balign 4\nfrom_file_scope: " RETURN_SEVEN);
int from_file_scope(void);

#if !defined __aarch64__ || defined __plumb__
__attribute__((naked)) static int without_frame(int unused) { __asm__(RETURN_SEVEN); }
#else
static int without_frame(int unused) { return 7; }
#endif

static void operands(void) {
    long a = one + 1, b = one + 2, sum, other, cells[2] = {5, 6}, *cursor = cells;
    __asm__(ADD("%0", "%2") : "=r"(sum) : "0"(a), "r"(b));
    CHECK(sum == 5 && a == 2);
    __asm__(COPY("%[sum]", "%[a]") ADD("%[sum]", "%[b]") : [sum] "=&r"(sum) : [a] "r"(b), [b] "r"(b));
    CHECK(sum == 6);
    __asm__(ADD("%0", "%2") ADD("%1", "%3") : "+&r"(*cursor++), "+r"(b) : "i"(40 + 2), "r"(a));
    CHECK(cells[0] == 47 && cursor == cells + 1 && b == 5);
    __asm__(LOAD("%1", "%2") STORE("%0", "%1") : "=m"(other), "=&r"(sum) : "m"(cells[1]));
    CHECK(other == 6 && sum == 6);
    __asm__(LOAD("%1", "%0") ADD("%1", "%1") STORE("%0", "%1") : "+m"(other), "=&r"(sum));
    CHECK(other == 12);

    double x = one + 0.5;
    __asm__(ADD_FLOAT : "+" FLOAT(x) : FLOAT(2.25));
    __asm__("" : "=r"(sum) : "0"(x));
    CHECK(x == 3.75 && memcmp(&x, &sum, 8) == 0);

    struct { unsigned low : 3, high : 20; } bits = {1, 2};
    struct { _Alignas(8) int first; int second; } pair = {3, 4}, copy;
    struct { char all[100]; } large = {{9}};
    __asm__("" : "+r"(bits.high), "=r"(copy) : "1"(pair));
    CHECK(bits.low == 1 && bits.high == 2);
    CHECK(copy.first == 3 && copy.second == 4);
    __asm__("" : "+m,r"(large));
    CHECK(large.all[0] == 9);
}

static void named_registers(void) {
    register long kept __asm__(SAVED) = one + 10;
    register long passing __asm__(SCRATCH) = 20;
    __asm__(ADD("%0", "%1") COPY("%1", "%0") : "+r"(kept), "+r"(passing));
    long both = kept + passing;
    CHECK(both == 62);
    register char *stack __asm__(STACK);
    char here;
#if defined __aarch64__
    __asm__("" : "=k"(stack));
#else
    __asm__("" : "=r"(stack));
#endif
    CHECK((unsigned long)(&here - stack) < 4096);
}

__attribute__((noinline)) static long spoil(long kept) {
    __asm__ volatile(SPOIL : : : SPOILED, "cc");
    return kept;
}

static void clobbers(void) {
    long a = one, b = one * 2, c = one * 3, d = one * 4;
    double x = one * 0.5;
    __asm__ volatile(SPOIL : : : SPOILED);
    CHECK(spoil(a) + a + b + c + d == 11 && x == 0.5);
}

/* Twelve registers at once, some of which a callee has to preserve. */
static void crowd(void) {
    long v[12];
    for (int i = 0; i < 12; i++) v[i] = one * i;
    __asm__(ADD("%0", "%11") ADD("%10", "%9")
            : "+r"(v[0]), "+r"(v[1]), "+r"(v[2]), "+r"(v[3]), "+r"(v[4]), "+r"(v[5]), "+r"(v[6]),
              "+r"(v[7]), "+r"(v[8]), "+r"(v[9]), "+r"(v[10]), "+r"(v[11]));
    for (int i = 0; i < 12; i++) CHECK(v[i] == (i == 0 ? 11 : i == 10 ? 19 : i));
}

static inline int first_zero(long a, long b) {
    __asm__ goto(JUMP_IF_ZERO("%0", "%l[first]") JUMP_IF_ZERO("%1", "%l3") "unique%=:"
                 : : "r"(a), "r"(b) : "cc" : first, second);
    return 0;
first:
    return 1;
second:
    return 2;
}

static void own_features(void) {
#if defined __x86_64__
    unsigned a, b, c, d;
    __asm__("cpuid" : "=a"(a), "=b"(b), "=c"(c), "=d"(d) : "a"(0));
    CHECK(a > 0 && b != 0);
    unsigned short word = 0x1234 * one;
    _Bool below;
    __asm__("{xchg %b0, %h0|nonsense}; cmp%z0 %2, %0" : "+Q"(word), "=@ccb"(below) : "n"(0x4000));
    CHECK(word == 0x3412 && below);
    __float128 wide = one, copy;
    __asm__("movaps %1, %0" : "=x"(copy) : "x"(wide));
    CHECK(copy == 1);
#elif defined __aarch64__
    int less, masked;
    __asm__("cmp %w2, %w3; and %w1, %w4, %5" : "=@cclt"(less), "=r"(masked) : "r"(-one), "rZ"(0), "r"(~0), "K"(0xf0));
    CHECK(less == 1 && masked == 0xf0);
    long double wide = one, copy;
    __asm__("mov %0.16b, %1.16b" : "=w"(copy) : "w"(wide));
    CHECK(copy == 1);
#else
    int low;
    long cell = 1, old;
    __asm__("slli %0, %1, 32; add%i2 %0, %0, %2" : "=&r"(low) : "r"(one), "rI"(5));
    __asm__("amoswap.d %0, %z2, %1" : "=r"(old), "+A"(cell) : "rJ"(0));
    CHECK(low == 5 && old == 1 && cell == 0);
#endif
}

int main(void) {
    CHECK(from_file_scope() == 7 && without_frame(1) == 7);
    CHECK(first_zero(one, one) == 0 && first_zero(0, one) == 1 && first_zero(one, 0) == 2);
    operands();
    named_registers();
    clobbers();
    crowd();
    own_features();
    return 0;
}
