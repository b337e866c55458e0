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


@dataclass(frozen=True)
class Verdict:
    # The kind of the first finding, or `error` if the hunt could not start.
    killed_by: str | None
    programs: int


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="ci/mutants", description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="of the sample and of the hunts")
    parser.add_argument("--count", type=int, default=60, help="buildable mutants")
    parser.add_argument("--time", default="30s", help="for each hunt")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="for each hunt")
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


def hunt(plumb: Path, number: int, options: argparse.Namespace) -> Verdict:
    """Stops at the first finding. No mutant has the number 0."""
    folder = options.out / str(number)
    shutil.rmtree(folder, ignore_errors=True)
    command = [str(plumb), "hunt", "--no-reduce", "--no-corpus", f"--out={folder}"]
    command += [f"--seed={options.seed}", f"--time={options.time}", f"--jobs={options.jobs}"]
    environment, saved = {**os.environ, VARIABLE: str(number)}, folder / "summary.json"
    with open(f"{folder}.log", "w") as log:
        child = subprocess.Popen(command, env=environment, stdout=log, stderr=log, start_new_session=True)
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
    plumb = tree.build()
    if hunt(plumb, 0, options).killed_by:
        raise Broken(f"the hunt fails without any mutant; see {options.out}/0.log")
    survivors = []
    for mutant in sorted(sample, key=lambda it: not it.body):
        if not mutant.body:
            tree.hold_one(mutant)
            plumb = tree.build()
        verdict = hunt(plumb, mutant.number, options)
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
