/* Recursive backtracking: counts the solutions of random Sudoku puzzles, tightest cell first. */
#include "common.h"

enum { SIDE = 9, CELLS = SIDE * SIDE, ALL_DIGITS = (1 << SIDE) - 1, CLUES = 27, ENOUGH = 50 };

/* A digit is one bit, and a cell is zero while it is empty. */
struct board {
    uint16_t cells[CELLS], rows[SIDE], columns[SIDE], boxes[SIDE];
};

static uint64_t guesses;

static int box_of(int cell) {
    return cell / 27 * 3 + cell % SIDE / 3;
}

/* Writes a digit, or takes it back. */
static void toggle(struct board *board, int cell, unsigned digit) {
    board->cells[cell] ^= digit;
    board->rows[cell / SIDE] ^= digit;
    board->columns[cell % SIDE] ^= digit;
    board->boxes[box_of(cell)] ^= digit;
}

static unsigned candidates(const struct board *board, int cell) {
    unsigned taken = board->rows[cell / SIDE] | board->columns[cell % SIDE] | board->boxes[box_of(cell)];
    return ~taken & ALL_DIGITS;
}

static int count_bits(unsigned bits) {
    int count = 0;
    for (; bits; bits &= bits - 1)
        count++;
    return count;
}

/* The empty cell with the fewest candidates, or -1 on a full board. */
static int tightest_cell(const struct board *board) {
    int best = -1, fewest = SIDE + 1;
    for (int cell = 0; cell < CELLS && fewest > 1; cell++) {
        if (board->cells[cell])
            continue;
        int count = count_bits(candidates(board, cell));
        if (count < fewest) {
            fewest = count;
            best = cell;
        }
    }
    return best;
}

static int count_solutions(struct board *board, int wanted) {
    int cell = tightest_cell(board), found = 0;
    if (cell < 0)
        return 1;
    for (unsigned rest = candidates(board, cell); rest && found < wanted; rest &= rest - 1) {
        unsigned digit = rest & -rest;
        guesses++;
        toggle(board, cell, digit);
        found += count_solutions(board, wanted - found);
        toggle(board, cell, digit);
    }
    return found;
}

/* Clues come from one valid grid of shifted rows, so there is always a solution. */
static struct board random_puzzle(void) {
    struct board board = {0};
    for (int clues = 0; clues < CLUES;) {
        int cell = (int)random_below(CELLS), row = cell / SIDE;
        if (board.cells[cell] == 0) {
            toggle(&board, cell, 1u << (row * 3 + row / 3 + cell) % SIDE);
            clues++;
        }
    }
    return board;
}

int main(int argc, char **argv) {
    int puzzles = start(argc, argv), solutions = 0;
    for (int i = 0; i < puzzles; i++) {
        struct board board = random_puzzle();
        solutions += count_solutions(&board, ENOUGH);
    }
    printf("%d solutions in %" PRIu64 " guesses\n", solutions, guesses);
    return 0;
}
