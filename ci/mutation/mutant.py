"""The changes that cargo-mutants proposes, and their text."""

import difflib
import hashlib
import json
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Mutant:
    # Its place in the shuffled list, from 1.
    number: int
    name: str
    file: Path
    source: str
    # The characters of `source` that `replacement` stands for.
    span: range
    replacement: str
    # What is between the braces of its function, if that can choose between two bodies as it runs.
    body: range | None

    def changed(self, part: range) -> str:
        before, after = self.source[part.start : self.span.start], self.source[self.span.stop : part.stop]
        return before + self.replacement + after

    def changed_file(self) -> str:
        return self.changed(range(len(self.source)))

    def diff(self) -> str:
        sides = self.source.splitlines(keepends=True), self.changed_file().splitlines(keepends=True)
        return "".join(difflib.unified_diff(*sides, f"a/{self.file}", f"b/{self.file}", n=8))


def characters(source: str, span: dict[str, dict[str, int]]) -> range:
    lines = source.splitlines(keepends=True)
    start, end = (sum(map(len, lines[: span[at]["line"] - 1])) + span[at]["column"] - 1 for at in ("start", "end"))
    return range(start, end)


def switchable_body(source: str, function: range) -> range | None:
    """In formatted code, the body opens at the first brace that ends a line and is in no comment."""
    header = re.match(r"(?:\s*(?://|#\[).*\n)*((?s:.*?))\{\n", source[function.start : function.stop])
    if header is None or re.search(r"\bconst fn\b|->.*\bimpl\b", header[1]):
        return None
    return range(function.start + header.end(), function.stop - 1)


def parse(number: int, entry: dict[str, Any]) -> Mutant:
    file = Path(entry["file"])
    source = file.read_text()
    span = characters(source, entry["span"])
    body = entry["function"] and switchable_body(source, characters(source, entry["function"]["span"]))
    inside = body and body.start <= span.start and span.stop <= body.stop
    return Mutant(number, entry["name"], file, source, span, entry["replacement"], body if inside else None)


def shuffled(files: list[str], seed: int) -> list[dict[str, Any]]:
    """Every mutant of the files. One that is added or removed leaves the others in their order."""
    command = ["cargo", "mutants", "--list", "--json", "--package=plumb-compiler", *(f"--file={it}" for it in files)]
    entries = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return sorted(entries, key=lambda entry: hashlib.sha256(f"{seed} {entry['name']}".encode()).digest())
