"""The compilers under comparison: their names, their command lines, and getting them installed."""

import os
import platform
import struct
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HOST = platform.machine()
DEBIAN_ARCHITECTURES = {"x86_64": "amd64", "aarch64": "arm64", "riscv64": "riscv64"}

BASELINE = "gcc-O2"
PLUMBCC = [f"plumbcc-O{level}" for level in range(3)]
# The others have one thread.
THREADED = ["plumbcc-O1-t2", "plumbcc-O2-t2"]
NAMES = [*PLUMBCC, *THREADED, *(f"{family}-O{level}" for family in ("gcc", "clang") for level in range(4)), "tcc"]


class UsageError(Exception):
    """The command line or the machine is not fit for the benchmark, so nothing can be measured."""


@dataclass(frozen=True)
class Compiler:
    name: str
    command: list[str]

    def compiling(self, source: Path, output: Path) -> list[str]:
        return [*self.command, "-c", str(source), "-o", str(output)]

    def linking(self, inputs: list[Path], output: Path) -> list[str]:
        return [*self.command, *map(str, inputs), "-o", str(output), "-lm"]

    def running(self, source: Path, arguments: list[str], *flags: str) -> list[str]:
        """Only plumbcc and tcc can run a source file."""
        program, *own = self.command
        if self.name == "tcc":
            return [program, *own, *flags, "-run", str(source), *arguments]
        return [program, "run", *own, *flags, str(source), "--", *arguments]


def set_up(script: str, *arguments: str) -> None:
    """Runs shell commands at the repository's root, with the functions of ci/setup.sh."""
    command = ["bash", "-c", f'source "$1"; shift; {script}', "bench/run", str(ROOT / "ci/setup.sh")]
    if subprocess.run([*command, *arguments], stdout=sys.stderr, check=False).returncode != 0:
        raise UsageError("the set-up failed")


def find_binary(name: str) -> Path:
    if os.environ.get("BIN"):
        folder = Path(os.environ["BIN"]).resolve()
    else:
        set_up("need_build_tools; cargo build --release --locked")
        folder = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release"
    if not os.access(folder / name, os.X_OK):
        raise UsageError(f"there is no {name} in {folder}")
    return folder / name


def install(names: list[str], target: str | None) -> None:
    packages = {"gcc"} | {name.partition("-")[0] for name in names} - {"plumbcc"}
    if target:
        packages.add("qemu-user")
    if target and target != HOST:
        packages.add(f"gcc-{target.replace('_', '-')}-linux-gnu")
        packages.add(f"libc6-dev-{DEBIAN_ARCHITECTURES[target]}-cross")
    set_up('need "$@"', *sorted(packages))


def prepare_compilers(names: list[str], target: str | None, flags: list[str]) -> list[Compiler]:
    """Installs or builds what the named compilers need. With no target they compile for this machine."""
    if "tcc" in names and target not in (None, HOST):
        raise UsageError(f"tcc cannot compile for {target} here")
    install(names, target)
    triple = f"{target or HOST}-linux-gnu"
    commands = {
        "gcc": ["gcc" if target in (None, HOST) else f"{triple}-gcc"],
        "clang": ["clang", f"--target={triple}"],
        "tcc": ["tcc"],
    }
    if set(names) & {*PLUMBCC, *THREADED}:
        commands["plumbcc"] = [str(find_binary("plumbcc")), f"--target={triple}"]
    compilers = []
    for name in names:
        family, *details = name.split("-")
        own = [f"-{level}" for level in details[:1]]
        if family == "plumbcc":
            own.append(f"--threads={2 if name in THREADED else 1}")
        compilers.append(Compiler(name, [*commands[family], *own, "-w", *flags]))
    return compilers


def code_size(path: Path) -> int:
    """The bytes in the executable sections of a little-endian ELF64 object."""
    executable = 0x4
    image = path.read_bytes()
    table, entry_size, count = struct.unpack_from("<40xQ10xHH", image)
    sections = (struct.unpack_from("<8xQ16xQ", image, table + index * entry_size) for index in range(count))
    return sum(size for flags, size in sections if flags & executable)
