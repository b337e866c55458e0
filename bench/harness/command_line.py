"""Reads the options, prepares the compilers, and starts one of the benchmarks."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from . import compile_cost, folder, from_source, hunt, ladders, programs, shapes
from .machine import Machine
from .report import Report
from .tools import BASELINE, DEBIAN_ARCHITECTURES, NAMES, PLUMBCC, ROOT, THREADED, UsageError, prepare_compilers

# Counts are exact at any size, and emulation is slow.
EMULATED_SHRINK = 10


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise ArgumentTypeError(f"'{text}' is not a positive whole number")
    return int(text)


def parse_options() -> Namespace:
    parser = ArgumentParser(
        prog="bench/run",
        description="Compares plumbcc with gcc, clang and tcc. The method is in docs/benchmarks.md.",
        epilog="BIN names a folder with plumbcc, in place of a fresh build. "
        "Exit status: 0; 1 if a build or a run failed; 2 for bad usage or a missing tool.",
    )
    mode = parser.add_mutually_exclusive_group().add_argument
    mode("folder", nargs="?", type=Path, metavar="FOLDER", help="C programs to build and run (default: bench/programs)")
    mode("--ladders", action="store_true", help="show how compile time and memory grow with the input")
    mode("--compile", nargs="+", type=Path, metavar="FILE", help="show the time and memory to compile these files")
    mode("--start-up", action="store_true", help="show how soon a hello-world has run from its source")
    mode("--hunt", type=positive, metavar="N", help="compare a hunt with N programs through Csmith, gcc and QEMU")
    option = parser.add_argument
    option("--interpreter", action="store_true", help="run the programs in the interpreter tap, beside O0 code")
    option("--target", choices=DEBIAN_ARCHITECTURES, help="build for this target, and count instructions under QEMU")
    option("--compilers", metavar="A,B", help="plumbcc-O0 to -O2 and -O2-t2, gcc-O0 to -O3, clang-O0 to -O3, tcc")
    option("--only", metavar="A,B", help="run only these programs or ladders")
    option("--skip", metavar="A,B", help="leave out these programs or ladders")
    option("--repeat", type=positive, default=3, metavar="N", help="keep the least of N measurements (default: 3)")
    option(
        "--shrink", type=positive, metavar="N", help="divide the programs' sizes by N (default: 1, or 10 if emulated)"
    )
    option("--largest", type=positive, default=100_000, metavar="N", help="the top of each ladder (default: 100000)")
    option("--keep", type=Path, metavar="FOLDER", help="leave the executables and the ladders' C files there")
    option("--time-limit", type=positive, default=300, metavar="S", help="CPU seconds for one command (default: 300)")
    option(
        "--csv", type=Path, default=Path("bench.csv"), metavar="FILE", help="write the CSV there (default: bench.csv)"
    )
    option("-I", action="append", default=[], dest="includes", metavar="FOLDER", help="passed to every compiler")
    option("-D", action="append", default=[], dest="macros", metavar="MACRO", help="passed to every compiler")
    return parser.parse_args()


def known_names(listed: str, known: Collection[str]) -> list[str]:
    names = list(dict.fromkeys(listed.split(",")))
    for name in names:
        if name not in known:
            raise UsageError(f"'{name}' is not one of {', '.join(known)}")
    return names


def select(options: Namespace, known: Collection[str]) -> list[str]:
    wanted = known_names(options.only, known) if options.only else known
    skipped = known_names(options.skip, known) if options.skip else []
    selected = [name for name in wanted if name not in skipped]
    if not selected:
        raise UsageError("--skip leaves nothing to run")
    return selected


def compiler_names(options: Namespace) -> list[str]:
    if options.hunt:
        return []
    if options.start_up or options.interpreter:
        able = [*PLUMBCC, "tcc"] if options.start_up else PLUMBCC
        names = known_names(options.compilers, able) if options.compilers else able
        return list(dict.fromkeys([from_source.NATIVE, *names]))
    if options.compilers:
        names = known_names(options.compilers, NAMES)
        needs_baseline = not options.ladders and not options.compile
        return [*names, BASELINE] if needs_baseline and BASELINE not in names else names
    if options.ladders:
        return PLUMBCC
    if options.target:
        return [*PLUMBCC, BASELINE]
    if options.compile:
        return [*PLUMBCC, *THREADED, "tcc", "gcc-O0", BASELINE, "clang-O0"]
    return [*PLUMBCC, "tcc", "gcc-O0", BASELINE, "clang-O2"]


def choose_benchmark(options: Namespace) -> Callable[..., Report]:
    """Checks the inputs before anything is built. The result takes `machine`, `compilers` and `repeat`."""
    if options.target and (options.hunt or options.start_up or options.interpreter):
        raise UsageError("--target does not go with --hunt, --start-up or --interpreter")
    if options.hunt:
        return lambda machine, **_: hunt.benchmark(machine, options.hunt)
    if options.start_up:
        return from_source.start_up
    if options.ladders:
        if not 10 * ladders.SMALLEST <= options.largest <= shapes.LARGEST:
            raise UsageError(f"--largest must be from {10 * ladders.SMALLEST} to {shapes.LARGEST}")
        return partial(ladders.benchmark, shapes=select(options, shapes.SHAPES), largest=options.largest)
    if options.compile:
        for source in options.compile:
            if not source.is_file():
                raise UsageError(f"{source} is not a file")
        return partial(compile_cost.benchmark, sources=options.compile)
    sources = folder.sources_in(options.folder or ROOT / "bench/programs")
    shrink = options.shrink or (EMULATED_SHRINK if options.target or options.interpreter else 1)
    selected = [folder.read_program(sources[name], shrink) for name in select(options, sources)]
    return partial(from_source.interpreter if options.interpreter else programs.benchmark, programs=selected)


def run(options: Namespace) -> Report:
    benchmark = choose_benchmark(options)
    flags = [*(f"-I{path}" for path in options.includes), *(f"-D{macro}" for macro in options.macros)]
    compilers = prepare_compilers(compiler_names(options), options.target, flags)
    # A bad path is noticed now, but earlier figures stay until there are new ones.
    open(options.csv, "a").close()
    with TemporaryDirectory(prefix="plumb-bench-") as scratch:
        products = (options.keep or Path(scratch, "products")).resolve()
        products.mkdir(parents=True, exist_ok=True)
        machine = Machine(Path(scratch), products, options.target, options.time_limit)
        report = benchmark(machine=machine, compilers=compilers, repeat=options.repeat)
    report.write_csv(options.csv)
    return report


def main() -> int:
    try:
        report = run(parse_options())
    except (UsageError, OSError) as error:
        print(f"bench/run: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    for failure in report.failures:
        print(f"FAILED {failure}")
    return 1 if report.failures else 0
