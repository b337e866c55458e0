/* A stack machine with switch dispatch, running code that measures Collatz sequences. */
#include "common.h"

enum opcode {
    PUSH, LOAD, STORE, ADD, SUBTRACT, MULTIPLY, AND, SHIFT_RIGHT, LESS,
    JUMP, JUMP_IF_ZERO, CALL, RETURN, LABEL, HALT
};
enum variable { NEXT, LIMIT, VALUE, STEPS, LONGEST, TOTAL, VARIABLE_COUNT };
enum label { EACH_START, NOT_LONGER, DONE, MEASURE, EACH_STEP, EVEN, MEASURED, LABEL_COUNT };

struct instruction {
    uint8_t opcode;
    int16_t operand;
};

static const struct instruction source[] = {
    {LABEL, EACH_START},
    {LOAD, NEXT}, {LOAD, LIMIT}, {LESS, 0}, {JUMP_IF_ZERO, DONE},
    {LOAD, NEXT}, {CALL, MEASURE},
    {LOAD, TOTAL}, {LOAD, STEPS}, {ADD, 0}, {STORE, TOTAL},
    {LOAD, LONGEST}, {LOAD, STEPS}, {LESS, 0}, {JUMP_IF_ZERO, NOT_LONGER},
    {LOAD, STEPS}, {STORE, LONGEST},
    {LABEL, NOT_LONGER},
    {LOAD, NEXT}, {PUSH, 1}, {ADD, 0}, {STORE, NEXT}, {JUMP, EACH_START},
    {LABEL, DONE},
    {HALT, 0},

    {LABEL, MEASURE},
    {STORE, VALUE}, {PUSH, 0}, {STORE, STEPS},
    {LABEL, EACH_STEP},
    {LOAD, VALUE}, {PUSH, 1}, {SUBTRACT, 0}, {JUMP_IF_ZERO, MEASURED},
    {LOAD, STEPS}, {PUSH, 1}, {ADD, 0}, {STORE, STEPS},
    {LOAD, VALUE}, {PUSH, 1}, {AND, 0}, {JUMP_IF_ZERO, EVEN},
    {LOAD, VALUE}, {PUSH, 3}, {MULTIPLY, 0}, {PUSH, 1}, {ADD, 0}, {STORE, VALUE}, {JUMP, EACH_STEP},
    {LABEL, EVEN},
    {LOAD, VALUE}, {PUSH, 1}, {SHIFT_RIGHT, 0}, {STORE, VALUE}, {JUMP, EACH_STEP},
    {LABEL, MEASURED},
    {RETURN, 0},
};

#define SOURCE_LENGTH (sizeof source / sizeof *source)

/* Drops the labels, and makes jumps and calls name positions. */
static void assemble(struct instruction *code) {
    int16_t positions[LABEL_COUNT] = {0};
    int16_t length = 0;
    for (size_t i = 0; i < SOURCE_LENGTH; i++) {
        if (source[i].opcode == LABEL)
            positions[source[i].operand] = length;
        else
            code[length++] = source[i];
    }
    for (int i = 0; i < length; i++) {
        if (code[i].opcode == JUMP || code[i].opcode == JUMP_IF_ZERO || code[i].opcode == CALL)
            code[i].operand = positions[code[i].operand];
    }
}

static void execute(const struct instruction *code, uint64_t *variables) {
    uint64_t stack[16], *top = stack;
    const struct instruction *returns[4], *next = code;
    int depth = 0;
    for (;;) {
        struct instruction current = *next++;
        switch (current.opcode) {
        case PUSH: *++top = (uint64_t)current.operand; break;
        case LOAD: *++top = variables[current.operand]; break;
        case STORE: variables[current.operand] = *top--; break;
        case ADD: top--; top[0] += top[1]; break;
        case SUBTRACT: top--; top[0] -= top[1]; break;
        case MULTIPLY: top--; top[0] *= top[1]; break;
        case AND: top--; top[0] &= top[1]; break;
        case SHIFT_RIGHT: top--; top[0] >>= top[1] & 63; break;
        case LESS: top--; top[0] = top[0] < top[1]; break;
        case JUMP: next = code + current.operand; break;
        case JUMP_IF_ZERO:
            if (*top-- == 0)
                next = code + current.operand;
            break;
        case CALL:
            returns[depth++] = next;
            next = code + current.operand;
            break;
        case RETURN: next = returns[--depth]; break;
        default: return;
        }
    }
}

int main(int argc, char **argv) {
    uint64_t variables[VARIABLE_COUNT] = {0};
    variables[NEXT] = 1;
    variables[LIMIT] = 100 * (uint64_t)start(argc, argv);
    struct instruction code[SOURCE_LENGTH];
    assemble(code);
    execute(code, variables);
    printf("%" PRIu64 " steps, at most %" PRIu64 "\n", variables[TOTAL], variables[LONGEST]);
    return 0;
}
