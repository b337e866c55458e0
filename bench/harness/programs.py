"""Builds and runs programs with every compiler, checks their output, and compares with gcc -O2."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import zip_longest
from statistics import geometric_mean

from .folder import Program
from .machine import Cost, Failure, Machine
from .report import Record, Report, print_table, progress, show_ratio
from .tools import BASELINE, Compiler, code_size


@dataclass
class Build:
    """One program under one compiler. After a failure, its costs count for nothing."""

    compiling: Cost | None = None
    running: Cost | None = None
    code_bytes: int | None = None
    failure: str | None = None

    def compile_seconds(self) -> float | None:
        return self.compiling.seconds if self.compiling else None

    def work(self) -> float | None:
        """Instructions where they were counted, and otherwise CPU seconds."""
        return (self.running.instructions or self.running.seconds) if self.running else None

    def measures(self) -> Record:
        instructions = self.running.instructions if self.running else None
        return {
            "compile_seconds": self.compile_seconds(),
            "run_seconds": None if instructions else self.work(),
            "instructions": instructions,
            "code_bytes": self.code_bytes,
        }


# By program, then by compiler.
Builds = dict[str, dict[str, Build]]


def check_output(found: bytes, expected: bytes) -> None:
    for number, (line, wanted) in enumerate(zip_longest(found.split(b"\n"), expected.split(b"\n")), 1):
        if line != wanted:
            shown = ["missing" if text is None else repr(text[:80])[1:] for text in (line, wanted)]
            raise Failure(f"wrong output: line {number} is {shown[0]}, expected {shown[1]}")


def measure_program(machine: Machine, program: Program, compilers: list[Compiler], repeat: int) -> dict[str, Build]:
    """Compilers take turns, so a slow spell of the machine hits them alike. The baseline goes first,
    because its output is the expected one where the program brings none."""
    builds = {compiler.name: Build() for compiler in compilers}
    expected = program.expected
    for repetition in range(repeat):
        for compiler in sorted(compilers, key=lambda compiler: compiler.name != BASELINE):
            build, executable = builds[compiler.name], machine.products / f"{program.name}.{compiler.name}"
            if build.failure:
                continue
            unit = executable.with_name(f"{executable.name}.o")
            try:
                build.compiling = machine.measure(compiler.compiling(program.source, unit)).least(build.compiling)
                if repetition == 0:
                    build.code_bytes = code_size(unit)
                    machine.measure(compiler.linking([unit], executable))
                elif machine.target:
                    continue  # A count of instructions has no noise to remove.
                cost, output = machine.execute(executable, program.arguments)
                expected = output if expected is None else expected
                check_output(output, expected)
                build.running = cost.least(build.running)
            except Failure as failure:
                builds[compiler.name] = Build(failure=str(failure))
                if compiler.name == BASELINE:
                    return {BASELINE: builds[BASELINE]}
    return builds


def ratios(builds: Builds, name: str, measure: Callable[[Build], float | None]) -> dict[str, float]:
    """The compiler's measure over the baseline's, for each program where both have one."""
    found = {}
    for program, by_compiler in builds.items():
        own, baseline = measure(by_compiler.get(name, Build())), measure(by_compiler[BASELINE])
        if own and baseline:
            found[program] = own / baseline
    return found


def mean_of(by_program: dict[str, float]) -> str:
    return show_ratio(geometric_mean(by_program.values()) if by_program else None)


def summary_row(builds: Builds, name: str, timed: bool) -> list[str]:
    work = ratios(builds, name, Build.work)
    shown = {program: 1 / ratio for program, ratio in work.items()} if timed else work
    worst = max(work, key=work.__getitem__, default=None)
    return [
        name,
        f"{len(work)}/{len(builds)}",
        mean_of(ratios(builds, name, Build.compile_seconds)),
        mean_of(ratios(builds, name, lambda build: build.code_bytes)),
        mean_of(work),
        *([mean_of(shown)] if timed else []),
        f"{worst} {show_ratio(shown[worst])}" if worst and name != BASELINE else "-",
    ]


def print_tables(builds: Builds, names: list[str], timed: bool) -> None:
    measure = "run time" if timed else "instructions"
    others = {name: ratios(builds, name, Build.work) for name in names if name != BASELINE}
    rows = [["program", BASELINE, *others]]
    for program, by_compiler in builds.items():
        work = by_compiler[BASELINE].work()
        absolute = "-" if work is None else f"{work:.3f} s" if timed else f"{work:,}"
        rows.append([program, absolute, *(show_ratio(found.get(program)) for found in others.values())])
    print_table(f"{measure.capitalize()} as a multiple of {BASELINE}'s", rows)

    heading = ["compiler", "programs", "compile time", "code size", measure]
    heading += ["speed", "worst speed"] if timed else ["worst"]
    rows = [heading, *(summary_row(builds, name, timed) for name in names)]
    print_table(f"Geometric means against {BASELINE}", rows)


def benchmark(machine: Machine, programs: list[Program], compilers: list[Compiler], repeat: int) -> Report:
    report = Report()
    builds: Builds = {}
    for program in programs:
        progress(" ".join([program.name, *program.arguments]))
        builds[program.name] = measure_program(machine, program, compilers, repeat)
        for name, build in builds[program.name].items():
            subject: Record = {"program": program.name, "arguments": " ".join(program.arguments), "compiler": name}
            report.add(subject, build.measures(), build.failure)
    print_tables(builds, [compiler.name for compiler in compilers], timed=machine.target is None)
    return report
