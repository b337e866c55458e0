"""Tables for people, and CSV for programs."""

import csv
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

CSV_VERSION = 1

Record = dict[str, str | int | float | None]


@dataclass
class Report:
    """What a benchmark found. Every record has the same keys, among them `failure`."""

    records: list[Record] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def add(self, subject: Record, measures: Record, failure: str | None) -> None:
        self.records.append({"version": CSV_VERSION, **subject, **measures, "failure": failure})
        if failure:
            self.failures.append(f"{' '.join(str(value) for value in subject.values() if value)}: {failure}")

    def write_csv(self, path: Path) -> None:
        with open(path, "w", newline="") as file:
            writer = csv.DictWriter(file, list(self.records[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(self.records)


def print_table(title: str, rows: Sequence[Sequence[str]]) -> None:
    """The first row is the heading. The first column is aligned left, and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print(f"{title}\n")
    for first, *others in rows:
        print(first.ljust(widths[0]), *map(str.rjust, others, widths[1:]), sep="  ")
    print(flush=True)


def show_ratio(ratio: float | None) -> str:
    if ratio is None:
        return "-"
    return f"{ratio:.3f}" if ratio < 0.095 else f"{ratio:.2f}"


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
