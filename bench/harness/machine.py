"""Runs one command at a time, natively or under QEMU, and reports what it cost."""

import os
import signal
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

from .tools import UsageError

SOURCES = Path(__file__).parent

# A compiler that grows too fast on a ladder must fail before the machine starts to swap.
DATA_LIMIT_MEBIBYTES = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2 >> 20

# QEMU loads only a plugin that claims a version it knows. These have the functions in counter.c.
PLUGIN_VERSIONS = range(1, 5)


class Failure(Exception):
    """A compiler or a program failed. The other measurements go on."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    elapsed: float
    peak_kibibytes: int
    instructions: int | None = None

    def least(self, earlier: "Cost | None") -> "Cost":
        """Noise only adds to a cost, so the least of several is the best estimate."""
        if earlier is None:
            return self
        return replace(
            self,
            seconds=min(self.seconds, earlier.seconds),
            elapsed=min(self.elapsed, earlier.elapsed),
            peak_kibibytes=min(self.peak_kibibytes, earlier.peak_kibibytes),
        )


class Machine:
    """Compilers always run natively. Their programs are emulated if there is a `target`.

    What the benchmarks generate and build goes in the folder `products`."""

    def __init__(self, scratch: Path, products: Path, target: str | None, time_limit: int) -> None:
        self.products = products
        self.target = target
        self._scratch = scratch
        self._time_limit = time_limit
        self._launcher = self._build("launcher")
        self._count = scratch / "count"
        self._emulator: list[str] = []

    def measure(self, command: list[str]) -> Cost:
        """Runs a native command, which must exit with 0."""
        report, errors = self._scratch / "report", self._scratch / "errors"
        launch = [str(self._launcher), str(report), str(self._time_limit), str(DATA_LIMIT_MEBIBYTES), *command]
        with open(self._scratch / "output", "wb") as stdout, open(errors, "wb") as stderr:
            launched = subprocess.run(launch, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr, check=False)
        if launched.returncode != 0:
            raise UsageError(f"cannot start {command[0]}: {first_complaint(errors)}")
        status, seconds, elapsed, peak = report.read_text().split()
        if int(status) != 0:
            name = Path(command[0]).name
            raise Failure(f"{name} {self._describe(int(status))}: {first_complaint(errors)}".removesuffix(": "))
        return Cost(float(seconds), float(elapsed), int(peak))

    def execute(self, program: Path, arguments: list[str]) -> tuple[Cost, bytes]:
        """Runs a program built for the target, and also returns what it printed."""
        if self.target:
            self._emulator = self._emulator or self._counting_emulator()
            self._count.unlink(missing_ok=True)
            cost = self.measure([*self._emulator, str(program), *arguments])
            cost = replace(cost, instructions=int(self._count.read_text()))
        else:
            cost = self.measure([str(program), *arguments])
        return cost, self.output()

    def output(self) -> bytes:
        """What the last command printed."""
        return (self._scratch / "output").read_bytes()

    def _describe(self, status: int) -> str:
        code = os.waitstatus_to_exitcode(status)
        if -code in (signal.SIGXCPU, signal.SIGALRM):
            return f"exceeded the time limit of {self._time_limit} s"
        return f"exited with {code}" if code > 0 else f"was killed ({signal.strsignal(-code)})"

    def _build(self, name: str, *flags: str) -> Path:
        output = self._scratch / name
        command = ["gcc", "-O2", *flags, str(SOURCES / f"{name}.c"), "-o", str(output)]
        if subprocess.run(command, check=False).returncode != 0:
            raise UsageError(f"gcc cannot build {name}.c")
        return output

    def _counting_emulator(self) -> list[str]:
        """Tries each plugin version on the target's C library, which is a program too."""
        qemu, root = f"qemu-{self.target}", f"/usr/{self.target}-linux-gnu"
        library = Path(root, "lib/libc.so.6")
        if not library.exists():
            root, library = "/", Path(f"/usr/lib/{self.target}-linux-gnu/libc.so.6")
        for version in PLUGIN_VERSIONS:
            definitions = [f"-DINTERFACE_VERSION={version}", f'-DREPORT="{self._count}"']
            emulator = [qemu, "-L", root, "-plugin", str(self._build("counter", "-shared", "-fPIC", *definitions))]
            try:
                self.measure([*emulator, str(library)])
                return emulator
            except Failure as failure:
                refusal = failure
        raise UsageError(f"counting instructions needs a {qemu} that loads plugins, but {refusal}")


def first_complaint(errors: Path) -> str:
    lines = errors.read_text(errors="replace").strip().splitlines()
    return next((line for line in lines if "error" in line), lines[0] if lines else "")[:300]
