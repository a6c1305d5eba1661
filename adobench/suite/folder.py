"""The folder of one code's inputs and results, with what adobench knows about who made each."""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from adobench.base.errors import InputError
from adobench.base.files import write_text
from adobench.pipeline.paths import LOGS, WORK
from adobench.suite.code import Code
from adobench.suite.for_mcml import Mcml
from adobench.suite.for_mcx import Mcx, Pmcx
from adobench.suite.for_table import AnyCode
from adobench.suite.problems import Problem

CODES: dict[str, Code] = {"mcml": Mcml(), "mcx": Mcx(), "pmcx": Pmcx(), "table": AnyCode()}
LOG = LOGS + "/{stem}.log"
DONE = WORK + "/done/{stem}"
_MANIFEST = f"{WORK}/suite.json"


@dataclass(frozen=True)
class Attempt:
    """One run of the user's program on one problem."""

    fingerprint: str  # of the command, the files that it names and the input
    outcome: str  # "finished", "crashed", "timed out" or "no output"
    reason: str = ""
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    made: dict[str, str] = field(default_factory=dict)  # the digest of each file, by name


@dataclass(frozen=True)
class SuiteFolder:
    path: Path
    kind: str  # a key of CODES
    name: str  # in the scorecard

    @classmethod
    def open(cls, path: Path, kind: str | None = None, name: str | None = None) -> Self:
        """A folder keeps the kind of code and the name that it was first given."""
        if path.exists() and not path.is_dir():
            raise InputError(f"{path} is a file; the suite needs a folder")
        stored = load(path / _MANIFEST)
        known = stored.get("code") if str(stored.get("code")) in CODES else None
        if known and kind not in (None, known):
            raise InputError(f"{path} holds the suite for {known}; give {kind} a folder of its own")
        if not (kind := kind or known):
            raise InputError(f"{path} holds no suite yet; start one with --code {'|'.join(CODES)}")
        return cls(path, kind, name or str(stored.get("name") or path.resolve().name))

    @property
    def code(self) -> Code:
        return CODES[self.kind]

    def prepare(self, problems: Sequence[Problem]) -> list[Path]:
        """Write the inputs that are missing, and return them. One that is there may have been edited."""
        write_text(self.path / _MANIFEST, json.dumps({"code": self.kind, "name": self.name}))
        missing = [each for each in problems if not (self.code.obstacle(each) or self.input(each).exists())]
        for problem in missing:
            write_text(self.input(problem), self.code.input_text(problem))
        return [self.input(problem) for problem in missing]

    def input(self, problem: Problem) -> Path:
        return self.path / (problem.stem + self.code.input_suffix)

    def outputs(self, problem: Problem) -> list[Path]:
        """Those that are there, the result first."""
        suffixes = (*self.code.result_suffixes, *self.code.other_suffixes)
        return [path for suffix in suffixes if (path := self.path / (problem.stem + suffix)).exists()]

    def result(self, problem: Problem) -> Path | None:
        names = [problem.stem + suffix for suffix in self.code.result_suffixes]
        return next((path for path in self.outputs(problem) if path.name in names), None)

    def other_versions(self, problem: Problem) -> list[str]:
        endings = "|".join(map(re.escape, self.code.result_suffixes))
        pattern = re.compile(rf"{problem.number:02d}-.*-v\d+({endings})")
        return sorted(path.name for path in self.path.iterdir() if pattern.fullmatch(path.name))

    def attempt(self, problem: Problem) -> Attempt | None:
        try:
            return Attempt(**load(self.note_file(problem, "attempts")))
        except TypeError:
            return None

    def save_attempt(self, problem: Problem, attempt: Attempt) -> None:
        write_text(self.note_file(problem, "attempts"), json.dumps(asdict(attempt)))

    def note_file(self, problem: Problem, kind: str) -> Path:
        return self.path / WORK / kind / f"{problem.stem}.json"

    def foreign_outputs(self, problem: Problem) -> list[Path]:
        """Those that no run of ours made as they are now. They are the user's, and are never replaced."""
        made = attempt.made if (attempt := self.attempt(problem)) else {}
        return [path for path in self.outputs(problem) if made.get(path.name) != file_digest(path)]


def load(path: Path) -> dict[str, Any]:
    """One of our own notes, or nothing if it is missing or damaged."""
    try:
        stored = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return stored if isinstance(stored, dict) else {}


def file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        return f"unreadable: {error.strerror}"
