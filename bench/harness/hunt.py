"""Source lines checked in a second by `plumb hunt`, and by Csmith with gcc and QEMU."""

import json
import subprocess
import time
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from .machine import Failure, Machine
from .report import Record, Report, print_table, progress, show_ratio
from .tools import DEBIAN_ARCHITECTURES, HOST, find_binary, install, set_up

PEER = "csmith, gcc, qemu"
# Each of Csmith's programs is set against this many of ours, so that both sides run for a while.
PROGRAMS_PER_PEER = 50
# About one of Csmith's programs in ten never stops. The time spent on those is not counted.
RUN_LIMIT_SECONDS = 1


@dataclass
class Tally:
    programs: int = 0
    lines: int = 0
    elapsed: float = 0

    def speed(self) -> float:
        return self.lines / self.elapsed


def agrees_everywhere(machine: Machine, source: Path) -> bool:
    """False if the program does not stop."""
    executable, outputs = source.with_suffix(""), set()
    for target, level in product(DEBIAN_ARCHITECTURES, range(3)):
        compiler = [f"{target}-linux-gnu-gcc", f"-O{level}", "-w", "-fsigned-char", "-I/usr/include/csmith"]
        machine.measure([*compiler, str(source), "-o", str(executable)])
        emulator = [] if target == HOST else [f"qemu-{target}", "-L", f"/usr/{target}-linux-gnu"]
        try:
            ran = subprocess.run([*emulator, executable], capture_output=True, timeout=RUN_LIMIT_SECONDS, check=False)
        except subprocess.TimeoutExpired:
            return False
        outputs.add((ran.returncode, ran.stdout))
    if len(outputs) > 1:
        raise Failure(f"gcc's builds of {source.name} disagree")
    return True


def run_csmith(machine: Machine, count: int) -> Tally:
    tally, seed = Tally(), 0
    while tally.programs < count:
        seed, started = seed + 1, time.monotonic()
        source = machine.products / f"csmith-{seed}.c"
        # Csmith leaves a file in its working folder.
        machine.measure(["env", "-C", str(machine.products), "csmith", "--seed", str(seed), "-o", source.name])
        if agrees_everywhere(machine, source):
            tally.programs += 1
            tally.lines += source.read_text().count("\n")
            tally.elapsed += time.monotonic() - started
    return tally


def run_plumb(machine: Machine, plumb: Path, count: int, jobs: int) -> Tally:
    flags = f"hunt --generator c --seed 1 --count {count} --jobs {jobs} --no-corpus --json --out".split()
    cost = machine.measure([str(plumb), *flags, str(machine.products / f"hunt-{jobs}")])
    summary = json.loads(machine.output())
    return Tally(summary["compared"], summary["lines"], cost.elapsed)


def benchmark(machine: Machine, count: int) -> Report:
    set_up("need csmith libcsmith-dev")
    for target in DEBIAN_ARCHITECTURES:
        install([], target)
    report, plumb, tallies = Report(), find_binary("plumb"), {}
    for name, jobs in {PEER: None, "plumb, 1 job": 1, "plumb, 2 jobs": 2}.items():
        progress(name)
        measures: Record = dict.fromkeys(["programs", "lines", "elapsed_seconds"])
        try:
            tally = run_plumb(machine, plumb, count * PROGRAMS_PER_PEER, jobs) if jobs else run_csmith(machine, count)
        except Failure as failure:
            report.add({"pipeline": name}, measures, str(failure))
            continue
        tallies[name] = tally
        measures.update(programs=tally.programs, lines=tally.lines, elapsed_seconds=tally.elapsed)
        report.add({"pipeline": name}, measures, None)
    rows = [["pipeline", "programs", "lines", "elapsed s", "lines / s", "multiple"]]
    for name, tally in tallies.items():
        multiple = show_ratio(tally.speed() / tallies[PEER].speed() if PEER in tallies else None)
        figures = [tally.programs, tally.lines, round(tally.elapsed, 1), round(tally.speed())]
        rows.append([name, *map(str, figures), multiple])
    print_table("Programs checked in nine configurations", rows)
    return report
