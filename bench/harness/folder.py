"""Reads a folder of benchmark programs: NAME.c, with optional NAME.arg and NAME.expect."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

from .tools import UsageError


@dataclass(frozen=True)
class Program:
    name: str
    source: Path
    arguments: list[str]
    expected: bytes | None


def sources_in(folder: Path) -> dict[str, Path]:
    sources = {source.stem: source for source in sorted(folder.resolve().glob("*.c"))}
    if not sources:
        raise UsageError(f"there is no .c file in {folder}")
    return sources


def read_arguments(script: Path) -> list[str]:
    if not script.exists():
        return []
    ran = subprocess.run(
        ["sh", str(script)], cwd=script.parent, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False
    )
    if ran.returncode != 0:
        raise UsageError(f"{script} must be a shell script that prints arguments, as `echo 100`: {ran.stderr.strip()}")
    return ran.stdout.split()


def read_program(source: Path, shrink: int) -> Program:
    """Divides whole-number arguments by `shrink`. NAME.expect holds only for the original ones."""
    original = read_arguments(source.with_suffix(".arg"))
    arguments = [
        str(max(1, int(word) // shrink)) if shrink > 1 and word.isdecimal() and int(word) > 0 else word
        for word in original
    ]
    expect = source.with_suffix(".expect")
    expected = expect.read_bytes() if arguments == original and expect.exists() else None
    return Program(source.stem, source, arguments, expected)
