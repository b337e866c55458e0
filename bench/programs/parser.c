/* Writes random arithmetic as text, parses it into a tree by recursive descent, and evaluates that. */
#include "common.h"

/* A formula has at most 2^DEPTH leaves. */
enum { DEPTH = 8, NODE_ROOM = 2 << DEPTH, TEXT_ROOM = 32 << DEPTH, NAMES = 6, FORMULAS_PER_SIZE = 20 };

enum kind { NUMBER, VARIABLE, OPERATION };

struct node {
    enum kind kind;
    char symbol;
    union {
        uint32_t number;
        int variable;
        const struct node *operands[2];
    } as;
};

struct parser {
    const char *next;
    struct node *free_node;
};

static const char *const names[NAMES] = {"width", "weight", "height", "depth", "density", "x"};

static int precedence_of(char symbol) {
    switch (symbol) {
    case '^': return 1;
    case '<': return 2;
    case '+': case '-': return 3;
    case '*': case '/': return 4;
    default: return 0;
    }
}

static char peek(struct parser *parser) {
    while (*parser->next == ' ')
        parser->next++;
    return *parser->next;
}

static int parse_name(struct parser *parser) {
    const char *first = parser->next;
    while (*parser->next >= 'a' && *parser->next <= 'z')
        parser->next++;
    for (int i = 0;; i++) {
        require(i < NAMES, "a known name");
        const char *name = names[i], *letter = first;
        while (letter < parser->next && *letter == *name)
            letter++, name++;
        if (letter == parser->next && *name == '\0')
            return i;
    }
}

static const struct node *parse_expression(struct parser *parser, int weakest);

/* operand: number | name | '(' expression ')' */
static const struct node *parse_operand(struct parser *parser) {
    char first = peek(parser);
    if (first == '(') {
        parser->next++;
        const struct node *inner = parse_expression(parser, 1);
        require(peek(parser) == ')', "a closing parenthesis");
        parser->next++;
        return inner;
    }
    struct node *node = parser->free_node++;
    if (first >= '0' && first <= '9') {
        *node = (struct node){.kind = NUMBER};
        while (*parser->next >= '0' && *parser->next <= '9')
            node->as.number = node->as.number * 10 + (uint32_t)(*parser->next++ - '0');
    } else {
        *node = (struct node){.kind = VARIABLE, .as.variable = parse_name(parser)};
    }
    return node;
}

/* expression: operand (symbol operand)*, with no symbol weaker than `weakest` */
static const struct node *parse_expression(struct parser *parser, int weakest) {
    const struct node *left = parse_operand(parser);
    while (precedence_of(peek(parser)) >= weakest) {
        char symbol = *parser->next++;
        const struct node *right = parse_expression(parser, precedence_of(symbol) + 1);
        *parser->free_node = (struct node){OPERATION, symbol, {.operands = {left, right}}};
        left = parser->free_node++;
    }
    return left;
}

static uint32_t evaluate(const struct node *node, const uint32_t *variables) {
    if (node->kind != OPERATION)
        return node->kind == NUMBER ? node->as.number : variables[node->as.variable];
    uint32_t left = evaluate(node->as.operands[0], variables);
    uint32_t right = evaluate(node->as.operands[1], variables);
    switch (node->symbol) {
    case '^': return left ^ right;
    case '<': return left < right;
    case '+': return left + right;
    case '-': return left - right;
    case '*': return left * right;
    default: return right ? left / right : left;
    }
}

static char *write_leaf(char *out) {
    if (random_below(2)) {
        for (const char *name = names[random_below(NAMES)]; *name; name++)
            *out++ = *name;
    } else {
        for (uint32_t digits = 1 + random_below(6); digits > 0; digits--)
            *out++ = (char)('0' + random_below(10));
    }
    return out;
}

static char *write_formula(char *out, int depth) {
    if (depth == 0 || random_below(8) == 0)
        return write_leaf(out);
    int bracketed = random_below(2) == 0;
    if (bracketed)
        *out++ = '(';
    out = write_formula(out, depth - 1);
    *out++ = ' ';
    *out++ = "+++--**/^^<"[random_below(11)];
    *out++ = ' ';
    out = write_formula(out, depth - 1);
    if (bracketed)
        *out++ = ')';
    return out;
}

int main(int argc, char **argv) {
    static char text[TEXT_ROOM];
    static struct node nodes[NODE_ROOM];
    int formulas = start(argc, argv) * FORMULAS_PER_SIZE;
    uint32_t variables[NAMES] = {0};
    uint64_t checksum = 0;
    for (int i = 0; i < formulas; i++) {
        *write_formula(text, DEPTH) = '\0';
        struct parser parser = {text, nodes};
        const struct node *tree = parse_expression(&parser, 1);
        require(peek(&parser) == '\0', "the end of the formula");
        variables[i % NAMES] = random_bits();
        checksum = add_to_checksum(checksum, evaluate(tree, variables));
    }
    printf("checksum %016" PRIx64 "\n", checksum);
    return 0;
}
