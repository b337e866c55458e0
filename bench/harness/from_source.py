"""`plumbcc run`: how soon it starts beside tcc, and how fast it interprets beside O0 code."""

from statistics import geometric_mean

from .folder import Program
from .machine import Cost, Failure, Machine
from .programs import check_output
from .report import Record, Report, print_table, progress, show_ratio
from .tools import Compiler

HELLO = '#include <stdio.h>\nint main(void) { printf("hello, world\\n"); return 0; }\n'
# One start takes a few milliseconds, so it is tried this many times more often than anything else.
STARTS = 30
NATIVE = "plumbcc-O0"


def least_in_turns(machine: Machine, commands: dict[str, list[str]], repeat: int) -> dict[str, Cost | Failure]:
    """Every command must print what the first one does."""
    results: dict[str, Cost | Failure] = {}
    expected = None
    for _ in range(repeat):
        for name, command in commands.items():
            earlier = results.get(name)
            if isinstance(earlier, Failure):
                continue
            try:
                results[name] = machine.measure(command).least(earlier)
                expected = machine.output() if expected is None else expected
                check_output(machine.output(), expected)
            except Failure as failure:
                results[name] = failure
    return results


def record(report: Report, program: str, results: dict[str, Cost | Failure]) -> dict[str, Cost]:
    """Returns the results that are not failures."""
    costs = {name: result for name, result in results.items() if isinstance(result, Cost)}
    for name, result in results.items():
        cost = costs.get(name)
        measures: Record = {"run_seconds": cost and cost.seconds, "elapsed_seconds": cost and cost.elapsed}
        report.add({"program": program, "compiler": name}, measures, None if cost else str(result))
    return costs


def start_up(machine: Machine, compilers: list[Compiler], repeat: int) -> Report:
    report, source = Report(), machine.products / "hello.c"
    source.write_text(HELLO)
    commands = {compiler.name: compiler.running(source, []) for compiler in compilers}
    costs = record(report, source.stem, least_in_turns(machine, commands, repeat * STARTS))
    rows = [["compiler", "elapsed ms", "elapsed / tcc"]]
    for name, cost in costs.items():
        multiple = cost.elapsed / costs["tcc"].elapsed if "tcc" in costs else None
        rows.append([name, f"{1000 * cost.elapsed:.2f}", show_ratio(multiple)])
    print_table("From the source of a hello-world to its exit", rows)
    return report


def interpreter(machine: Machine, programs: list[Program], compilers: list[Compiler], repeat: int) -> Report:
    report, native = Report(), next(compiler for compiler in compilers if compiler.name == NATIVE)
    multiples: dict[str, list[float]] = {f"{compiler.name} --interp": [] for compiler in compilers}
    rows = [["program", *multiples]]
    for program in programs:
        progress(" ".join([program.name, *program.arguments]))
        commands = {NATIVE: native.running(program.source, program.arguments)}
        for name, compiler in zip(multiples, compilers, strict=True):
            commands[name] = compiler.running(program.source, program.arguments, "--interp")
        costs = record(report, program.name, least_in_turns(machine, commands, repeat))
        if len(costs) == len(commands):
            for name, column in multiples.items():
                column.append(costs[name].seconds / costs[NATIVE].seconds)
            rows.append([program.name, *(show_ratio(column[-1]) for column in multiples.values())])
    if len(rows) > 1:
        rows.append(["geometric mean", *(show_ratio(geometric_mean(column)) for column in multiples.values())])
        print_table(f"CPU time as a multiple of {NATIVE}'s", rows)
    return report
