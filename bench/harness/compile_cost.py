"""Time and peak memory for compiling given files to objects."""

from dataclasses import dataclass
from pathlib import Path

from .machine import Cost, Failure, Machine
from .report import Record, Report, print_table, progress, show_ratio
from .tools import BASELINE, Compiler

# Each compiler's time is shown as a multiple of these compilers' times, where they ran.
YARDSTICKS = ["tcc", BASELINE]


@dataclass
class Compilation:
    """One file under one compiler. It has a cost or a failure once it is measured."""

    compiler: Compiler
    output: Path
    cost: Cost | None = None
    failure: str | None = None

    def fail(self, failure: Failure) -> None:
        self.cost, self.failure = None, str(failure)

    def measures(self) -> Record:
        return {
            "compile_seconds": self.cost.seconds if self.cost else None,
            "elapsed_seconds": self.cost.elapsed if self.cost else None,
            "peak_kibibytes": self.cost.peak_kibibytes if self.cost else None,
        }


def measure_in_turns(machine: Machine, source: Path, compilers: list[Compiler], repeat: int) -> list[Compilation]:
    compilations = [Compilation(compiler, machine.products / f"{compiler.name}.o") for compiler in compilers]
    for _ in range(repeat):
        for compilation in compilations:
            if compilation.failure:
                continue
            try:
                cost = machine.measure(compilation.compiler.compiling(source, compilation.output))
                compilation.cost = cost.least(compilation.cost)
            except Failure as failure:
                compilation.fail(failure)
    return compilations


def print_costs(source: Path, compilations: list[Compilation]) -> None:
    costs = {compilation.compiler.name: compilation.cost for compilation in compilations if compilation.cost}
    if not costs:
        return
    yardsticks = [name for name in YARDSTICKS if name in costs]
    rows = [["compiler", "CPU s", "elapsed s", "peak MiB", *(f"CPU / {name}" for name in yardsticks)]]
    for name, cost in costs.items():
        multiples = (show_ratio(cost.seconds / costs[yardstick].seconds) for yardstick in yardsticks)
        rows.append(
            [name, f"{cost.seconds:.4f}", f"{cost.elapsed:.4f}", f"{cost.peak_kibibytes / 1024:.1f}", *multiples]
        )
    print_table(str(source), rows)


def benchmark(machine: Machine, sources: list[Path], compilers: list[Compiler], repeat: int) -> Report:
    report = Report()
    for source in sources:
        progress(f"compiling {source}")
        compilations = measure_in_turns(machine, source, compilers, repeat)
        for compilation in compilations:
            subject: Record = {"file": str(source), "compiler": compilation.compiler.name}
            report.add(subject, compilation.measures(), compilation.failure)
        print_costs(source, compilations)
    return report
