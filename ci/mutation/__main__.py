"""Gives each of a random sample of mutants a hunt as its only test.

Prints a line for each, and leaves the survivors' diffs in --out. Whether one is harmless is for a reader to say, so
the exit status is 0 unless nothing could be measured.
"""

import argparse
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .mutant import Mutant, parse, shuffled
from .tree import VARIABLE, Broken, Tree

POLL_SECONDS = 0.1
# The part of a mutant's time that goes to ci/hunt-hosted.
HOSTED_SHARE = 0.2


@dataclass(frozen=True)
class Verdict:
    # The kind of the first finding, `error` if the hunt could not start, or `hosted`.
    killed_by: str | None
    programs: int


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="ci/mutants", description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="of the sample and of the hunts")
    parser.add_argument("--count", type=int, default=60, help="buildable mutants")
    parser.add_argument("--seconds", type=int, default=30, help="of hunting for each mutant")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="for the hunt in the emulator")
    parser.add_argument("--only", type=lambda text: set(map(int, text.split(","))), help="numbers from the sample")
    parser.add_argument("--out", type=Path, default=Path("plumb-out/mutants"), help="relative to the repository")
    parser.add_argument("files", nargs="+", help=argparse.SUPPRESS)
    return parser.parse_args()


def draw(tree: Tree, entries: list[dict[str, Any]], count: int) -> list[Mutant]:
    """The first `count` that build."""
    sample: list[Mutant] = []
    for start in range(0, len(entries), 2 * count):
        batch = [parse(number, entry) for number, entry in enumerate(entries[start : start + 2 * count], start + 1)]
        shared = tree.buildable([mutant for mutant in batch if mutant.body])
        for mutant in batch:
            if not mutant.body:
                tree.hold_one(mutant)
            if mutant in shared if mutant.body else not tree.errors():
                sample.append(mutant)
            if len(sample) == count:
                return sample
    return sample


def hunt(binaries: Path, number: int, options: argparse.Namespace) -> Verdict:
    """In the emulator, and then with the system's tools. No mutant has the number 0."""
    folder = options.out / str(number)
    shutil.rmtree(folder, ignore_errors=True)
    environment = {**os.environ, VARIABLE: str(number), "BIN": str(binaries)}
    flags = ["--no-reduce", "--no-corpus", f"--seed={options.seed}"]
    hosted_seconds = max(1, round(options.seconds * HOSTED_SHARE))
    emulated = [str(binaries / "plumb"), "hunt", f"--out={folder}", f"--jobs={options.jobs}", *flags]
    emulated.append(f"--time={options.seconds - hosted_seconds}s")
    hosted = ["ci/hunt-hosted", str(folder / "hosted"), f"--time={hosted_seconds}s", "--levels=O1", *flags]
    with open(f"{folder}.log", "w") as log:
        child = subprocess.Popen(emulated, env=environment, stdout=log, stderr=log, start_new_session=True)
        verdict = first_finding(child, folder / "summary.json")
        if verdict.killed_by or subprocess.call(hosted, env=environment, stdout=log, stderr=log) == 0:
            return verdict
    return Verdict("hosted", verdict.programs)


def first_finding(child: subprocess.Popen[bytes], saved: Path) -> Verdict:
    """Stops a hunt as soon as the summary that it saves has one."""
    try:
        while True:
            time.sleep(POLL_SECONDS)
            status = child.poll()
            summary = json.loads(saved.read_text()) if saved.exists() else {"programs": 0, "findings": []}
            if summary["findings"]:
                return Verdict(summary["findings"][0]["kind"], summary["programs"])
            if status is not None:
                return Verdict("error" if status != 0 else None, summary["programs"])
    finally:
        if child.poll() is None:
            os.killpg(child.pid, signal.SIGKILL)
            child.wait()


def measure(options: argparse.Namespace) -> None:
    options.out.mkdir(parents=True, exist_ok=True)
    tree = Tree(Path(os.environ.get("CARGO_TARGET_DIR", "target")).resolve() / "mutants")
    entries = shuffled(options.files, options.seed)
    sample = draw(tree, entries, options.count)
    if not sample:
        raise Broken("no mutant builds")
    print(f"{len(entries)} mutants; {len(sample)} of the first {sample[-1].number} build", flush=True)
    sample = [mutant for mutant in sample if not options.only or mutant.number in options.only]
    tree.hold_all(sample)
    binaries = tree.build()
    if hunt(binaries, 0, options).killed_by:
        raise Broken(f"the hunt fails without any mutant; see {options.out}/0.log")
    survivors = []
    for mutant in sorted(sample, key=lambda it: not it.body):
        if not mutant.body:
            tree.hold_one(mutant)
            binaries = tree.build()
        verdict = hunt(binaries, mutant.number, options)
        outcome = verdict.killed_by or "SURVIVED"
        print(f"{mutant.number:4} {outcome:13} {verdict.programs:5} programs  {mutant.name}", flush=True)
        if not verdict.killed_by:
            survivors.append(f"# {mutant.number}: {mutant.name}\n{mutant.diff()}")
        (options.out / "survivors.diff").write_text("\n".join(survivors))
    print(f"{len(sample) - len(survivors)} killed, {len(survivors)} survived; see {options.out}/survivors.diff")


try:
    measure(arguments())
except (Broken, OSError, subprocess.CalledProcessError) as error:
    print(f"ci/mutants: {error}", file=sys.stderr)
    sys.exit(2)
