"""C files that grow in one direction each, for the scaling ladders.

Each defines `unsigned entry(unsigned x, unsigned *data)`, which DRIVER calls from another file, so
that an optimizer knows neither argument and cannot drop the work. Each shape also works out what
`entry` returns: a ladder must not be climbed quickly by compiling it wrongly.
"""

from collections.abc import Callable
from dataclasses import dataclass

MASK = 0xFFFFFFFF
SEED = 12345
DATA_LENGTH = 1 << 20

# No shape indexes `data` beyond its number of elements.
LARGEST = DATA_LENGTH

DRIVER = f"""\
#include <stdio.h>
unsigned entry(unsigned x, unsigned *data);
unsigned opaque(unsigned x) {{ return x + 1; }}
static unsigned data[{DATA_LENGTH}];
int main(void) {{
    for (unsigned i = 0; i < {DATA_LENGTH}; i++)
        data[i] = i * i + 1;
    printf("%u\\n", entry({SEED}, data));
    return 0;
}}
"""


@dataclass(frozen=True)
class Unit:
    text: str
    result: int


def datum(index: int) -> int:
    """`data[index]` as the driver sets it."""
    return (index * index + 1) & MASK


def constant(index: int) -> int:
    """Scattered, so that no two elements are alike and they follow no simple rule."""
    return (index + 1) ** 2 * 2654435761 >> 7 & MASK


def unit(declarations: list[str], body: list[str], result: int) -> Unit:
    entry = ["unsigned entry(unsigned x, unsigned *data) {", *body, "return x;", "}\n"]
    return Unit("\n".join(["unsigned opaque(unsigned);", *declarations, *entry]), result)


def functions(count: int) -> Unit:
    """Static functions, each of which calls an external one, reached through a table."""
    definitions, x = [], SEED
    for i in range(count):
        definitions.append(f"static unsigned f{i}(unsigned x) {{ return opaque(x * 3) ^ {constant(i)}u; }}")
        x = (x * 3 + 1 ^ constant(i)) & MASK
    table = ["unsigned (*table[])(unsigned) = {", *(f"f{i}," for i in range(count)), "};"]
    return unit(definitions + table, [f"for (int i = 0; i < {count}; i++) x = table[i](x);"], x)


def long_function(count: int) -> Unit:
    """One block of arithmetic, loads and stores."""
    body, x, data = [], SEED, [datum(i) for i in range(count)]
    for i in range(count):
        body.append(f"data[{i}] = x; x = (x ^ x >> {i % 15 + 1}) * 5 + data[{i // 2}];")
        data[i] = x
        x = ((x ^ x >> i % 15 + 1) * 5 + data[i // 2]) & MASK
    return unit([], body, x)


def combine_values(count: int, x: int) -> tuple[list[str], int]:
    """Statements that use each `v{i}`, which holds `data[i]`, and what they leave in `x`."""
    statements = []
    for i in reversed(range(count)):
        statements.append(f"x = x * 3 ^ v{i};")
        x = (x * 3 ^ datum(i)) & MASK
    return statements, x


def live_values(count: int) -> Unit:
    """Values that are all live across a call, which might change the memory they came from."""
    loads = [f"unsigned v{i} = data[{i}];" for i in range(count)]
    uses, result = combine_values(count, SEED + 1)
    return unit([], [*loads, "x = opaque(x);", *uses], result)


def parameters(count: int) -> Unit:
    """One function with that many parameters, and one call to it."""
    uses, result = combine_values(count, SEED)
    callee = ["unsigned callee(unsigned x", *(f", unsigned v{i}" for i in range(count)), ") {", *uses, "return x;", "}"]
    return unit(callee, ["x = callee(x", *(f", data[{i}]" for i in range(count)), ");"], result)


def blocks(count: int) -> Unit:
    """Branches in a row. A store in one arm keeps them from becoming conditional moves."""
    body, x = [], SEED
    for i in range(count):
        body.append(f"if (x & {1 << i % 16}) {{ data[{i}] = x; x += {constant(i)}u; }} else x = x * 3 + 1;")
        x = (x + constant(i) if x & 1 << i % 16 else x * 3 + 1) & MASK
    return unit([], body, x)


def loops(count: int) -> Unit:
    """Loops in a row, each with a counter, an invariant and an unknown trip count."""
    body, x = [], SEED
    for i in range(count):
        body.append(f"for (unsigned i = 0, n = x & 3; i <= n; i++) x = x * 3 + data[i] + (n ^ {constant(i)}u);")
        last = x & 3
        for step in range(last + 1):
            x = (x * 3 + datum(step) + (last ^ constant(i))) & MASK
    return unit([], body, x)


def switch(count: int) -> Unit:
    """One switch in a loop. Half of its cases are dense and half are sparse, and all are taken."""
    dense, cases, x = count // 2, [], SEED
    for i in range(count):
        cases.append(f"case {i if i < dense else i * 101}: x = x * {2 * (i % 7) + 3} + {constant(i)}u; break;")
        x = (x * (2 * (i % 7) + 3) + constant(i)) & MASK
    loop = f"for (unsigned i = data[0] - 1; i < {count}; i++) switch (i < {dense} ? i : i * 101) {{"
    return unit([], [loop, *cases, "}"], x)


def initializer(count: int) -> Unit:
    """An array of structures, each with a number, a string and an address."""
    rows, x = [], SEED
    for i in range(count):
        rows.append(f'{{{constant(i)}u, "{i}", &rows[{i // 2}]}},')
        x = (x * 3 + ord(str(i)[0]) + constant(i // 2)) & MASK
    array = [f"struct row {{ unsigned key; const char *name; struct row *parent; }} rows[{count}] = {{", *rows, "};"]
    return unit(array, [f"for (int i = 0; i < {count}; i++) x = x * 3 + rows[i].name[0] + rows[i].parent->key;"], x)


SHAPES: dict[str, Callable[[int], Unit]] = {
    shape.__name__.replace("_", "-"): shape
    for shape in (functions, long_function, live_values, parameters, blocks, loops, switch, initializer)
}
