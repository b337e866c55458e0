"""A copy of the repository, with mutants in it.

A build takes far longer than most mutants live, so one binary holds them all. A function starts with a changed copy
of its body for each of its mutants, and the environment chooses one. Constants, `const fn` and functions that return
`impl Trait` cannot do that, and such a mutant gets a build of its own.
"""

import fcntl
import json
import os
import shutil
import subprocess
from itertools import groupby
from pathlib import Path

from .mutant import Mutant

VARIABLE = "PLUMB_MUTANT"
ROOT_MODULE = Path("compiler/src/lib.rs")
# Type checking does not see what these lints refuse, and a build would.
LENIENCE = "#![allow(warnings, arithmetic_overflow, unconditional_panic)]\n"
CHOOSER = f"""
static MUTANT: std::sync::LazyLock<u32> =
    std::sync::LazyLock::new(|| std::env::var("{VARIABLE}").unwrap().parse().unwrap());
"""


class Broken(Exception):
    """Something other than a mutant is wrong, so nothing can be measured."""


class Tree:
    def __init__(self, folder: Path) -> None:
        self.folder = folder / "tree"
        self.environment = {**os.environ, "CARGO_TARGET_DIR": str(folder), "CARGO_INCREMENTAL": "1"}
        self.binaries = folder / "release"
        self.changed: set[Path] = set()
        folder.mkdir(parents=True, exist_ok=True)
        self.lock = (folder / "lock").open("w")
        try:
            fcntl.flock(self.lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Broken(f"another run is using {folder}") from None
        shutil.rmtree(self.folder, ignore_errors=True)
        listing = subprocess.check_output(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"])
        for file in filter(Path.is_file, map(Path, listing.decode().split("\0"))):
            (self.folder / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, self.folder / file)
        (self.folder / ROOT_MODULE).write_text(LENIENCE + ROOT_MODULE.read_text() + CHOOSER)

    def write(self, texts: dict[Path, str]) -> None:
        """Leaves these files changed, and no others."""
        for file in self.changed - texts.keys():
            shutil.copy(file, self.folder / file)
        for file, text in texts.items():
            (self.folder / file).write_text(text)
        self.changed = set(texts)

    def hold_one(self, mutant: Mutant) -> None:
        self.write({mutant.file: mutant.changed_file()})

    def hold_all(self, mutants: list[Mutant]) -> dict[Mutant, range]:
        """Gives the lines that each of them has in its file."""
        texts: dict[Path, str] = {}
        lines: dict[Mutant, range] = {}
        bodies = {mutant: mutant.body for mutant in mutants if mutant.body}
        for file, own in groupby(sorted(bodies, key=lambda it: (it.file, bodies[it].start)), lambda it: it.file):
            source, text, copied = file.read_text(), "", 0
            for mutant in own:
                body = bodies[mutant]
                text += source[copied : body.start]
                first, copied = text.count("\n") + 1, body.start
                text += f"if *crate::MUTANT == {mutant.number} {{ return {{\n{mutant.changed(body)}\n}}; }}\n"
                lines[mutant] = range(first, text.count("\n") + 1)
            texts[file] = text + source[copied:]
        self.write(texts)
        return lines

    def cargo(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        command = ["cargo", *arguments, "--release", "--locked", "--quiet"]
        command += ["--config", "profile.release.package.plumb-compiler.codegen-units=256"]
        return subprocess.run(command, cwd=self.folder, env=self.environment, capture_output=True, text=True, check=False)

    def errors(self) -> list[tuple[Path, int]]:
        """Where the compiler's library fails to type-check."""
        checked = self.cargo("check", "--package=plumb-compiler", "--lib", "--message-format=json")
        messages = [json.loads(line).get("message") for line in checked.stdout.splitlines()]
        spans = [span for it in messages if it and it["level"] == "error" for span in it["spans"]]
        if checked.returncode != 0 and not spans:
            raise Broken(checked.stderr)
        return [(Path(span["file_name"]), span["line_start"]) for span in spans if span["is_primary"]]

    def buildable(self, mutants: list[Mutant]) -> list[Mutant]:
        """Those of some mutants with a `body` that type-check. An error may hide others, so this repeats."""
        while True:
            lines, errors = self.hold_all(mutants), self.errors()
            if not errors:
                return mutants
            bad = {it for it in mutants if any(file == it.file and line in lines[it] for file, line in errors)}
            if not bad:
                raise Broken(f"no mutant explains the error at {self.folder / errors[0][0]}:{errors[0][1]}")
            mutants = [it for it in mutants if it not in bad]

    def build(self) -> Path:
        """Gives the folder with the two programs."""
        built = self.cargo("build")
        if built.returncode != 0:
            raise Broken(built.stderr)
        return self.binaries
