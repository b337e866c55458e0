"""Compiles each shape at sizes ten times apart, to find costs that grow faster than the input."""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from .compile_cost import Compilation, measure_in_turns
from .machine import Cost, Failure, Machine
from .programs import check_output
from .report import Record, Report, print_table, progress
from .shapes import DRIVER, SHAPES
from .tools import Compiler

SMALLEST = 100

# The costs at each size that was reached, by shape and compiler.
Climbs = dict[tuple[str, str], dict[int, Cost]]


def sizes_up_to(largest: int) -> list[int]:
    """Counts down from the top, so that every step is tenfold."""
    return [*sizes_up_to(largest // 10), largest] if largest >= SMALLEST else []


def check_result(machine: Machine, compilation: Compilation, driver: Path, result: int) -> None:
    executable = compilation.output.with_suffix("")
    try:
        machine.measure(compilation.compiler.linking([driver, compilation.output], executable))
        check_output(machine.execute(executable, [])[1], f"{result}\n".encode())
    except Failure as failure:
        compilation.fail(failure)


def print_growth(title: str, climbs: Climbs, sizes: list[int], unit: str, measure: Callable[[Cost], float]) -> None:
    rows = [["ladder", "compiler", *(f"to {size:,}" for size in sizes[1:]), f"{unit} at {sizes[-1]:,}"]]
    steps = []
    for (shape, name), costs in climbs.items():
        growth = {high: measure(costs[high]) / measure(costs[low]) for low, high in pairwise(costs)}
        steps += [(ratio, f"{shape}, {name}, to {size:,}") for size, ratio in growth.items()]
        top = f"{measure(costs[sizes[-1]]):.1f}" if sizes[-1] in costs else "-"
        rows.append([shape, name, *(f"{growth[size]:.1f}" if size in growth else "-" for size in sizes[1:]), top])
    print_table(f"{title} for ten times the input", rows)
    if steps:
        ratio, step = max(steps)
        print(f"Steepest: {ratio:.1f} ({step})\n")


def benchmark(machine: Machine, shapes: list[str], compilers: list[Compiler], repeat: int, largest: int) -> Report:
    """A compiler that fails at one size is not tried on larger ones."""
    report, sizes = Report(), sizes_up_to(largest)
    climbs: Climbs = {(shape, compiler.name): {} for shape in shapes for compiler in compilers}
    driver = machine.products / "driver.c"
    driver.write_text(DRIVER)
    for shape in shapes:
        climbing = list(compilers)
        for size in sizes:
            progress(f"{shape} {size}")
            unit, source = SHAPES[shape](size), machine.products / f"{shape}-{size}.c"
            source.write_text(unit.text)
            for compilation in measure_in_turns(machine, source, climbing, repeat):
                if compilation.cost:
                    check_result(machine, compilation, driver, unit.result)
                subject: Record = {"ladder": shape, "elements": size, "compiler": compilation.compiler.name}
                report.add(subject, compilation.measures(), compilation.failure)
                if compilation.cost:
                    climbs[shape, compilation.compiler.name][size] = compilation.cost
                else:
                    climbing.remove(compilation.compiler)
    print_growth("Growth of CPU time", climbs, sizes, "ms", lambda cost: cost.seconds * 1000)
    print_growth("Growth of peak memory", climbs, sizes, "MiB", lambda cost: cost.peak_kibibytes / 1024)
    return report
