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
from adobench.suite.problems import FIRST_EDITION, PROBLEMS, Problem, choose

CODES: dict[str, Code] = {"mcml": Mcml(), "mcx": Mcx(), "pmcx": Pmcx(), "table": AnyCode()}
LOG = LOGS + "/{stem}.log"
DONE = WORK + "/done/{stem}"
SKIPPED = "skipped"
_EDITION = 2
_MANIFEST = f"{WORK}/suite.json"


@dataclass(frozen=True)
class Attempt:
    """What became of the user's program on one problem."""

    fingerprint: str  # of the command, the files that it names and the input
    outcome: str  # "finished", "skipped", "crashed", "timed out" or "no output"
    reason: str = ""
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    made: dict[str, str] = field(default_factory=dict)  # the digest of each file, by name
    photons: float | None = None  # in all, where that is not the number in the folder's input
    runs: list[list[float]] = field(default_factory=list)  # the values of each seed, if there were several
    rounding: list[float] = field(default_factory=list)  # the most that printing changed them


@dataclass(frozen=True)
class SuiteFolder:
    path: Path
    kind: str  # a key of CODES
    name: str  # in the scorecard
    edition: int = _EDITION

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
        edition = 1 if known and "edition" not in stored else _EDITION
        return cls(path, kind, name or str(stored.get("name") or path.resolve().name), edition)

    @property
    def code(self) -> Code:
        return CODES[self.kind]

    def problems(self, only: str | None = None) -> list[Problem]:
        """Those that `only` names; or else those of its edition, and any that were asked for before."""
        chosen = [each for each in choose(only) if only or self._is_usual(each) or self.input(each).exists()]
        return [each.in_first_edition() for each in chosen] if self.edition == 1 else chosen

    def _is_usual(self, problem: Problem) -> bool:
        if self.edition == 1:
            return problem.number <= FIRST_EDITION
        return self.kind != "table" or not problem.needs

    def risk_sharers(self, problems: Sequence[Problem]) -> int:
        """How many problems share the rate of false alarms, so that --only changes no verdict."""
        is_old = self.edition == 1 and all(each.number <= FIRST_EDITION for each in problems)
        return FIRST_EDITION if is_old else len(PROBLEMS)

    def prepare(self, problems: Sequence[Problem]) -> list[Path]:
        """Write the inputs that are missing, and return them. One that is there may have been edited."""
        edition = {} if self.edition == 1 else {"edition": self.edition}
        write_text(self.path / _MANIFEST, json.dumps({"code": self.kind, "name": self.name, **edition}))
        missing = [each for each in problems if not (self.code.obstacle(each) or self.input(each).exists())]
        for problem in missing:
            write_text(self.input(problem), self.code.input_text(problem))
        return [self.input(problem) for problem in missing]

    def input(self, problem: Problem) -> Path:
        return self.path / (problem.stem + self.code.input_suffix)

    def outputs(self, problem: Problem) -> list[Path]:
        """Those that are there, the result first."""
        names = [*self._result_names(problem), *(problem.stem + end for end in self.code.other_suffixes)]
        return [path for name in names if (path := self.path / name).exists()]

    def result(self, problem: Problem) -> Path | None:
        """The newest, if it is there under several names."""
        results = [path for path in self.outputs(problem) if path.name in self._result_names(problem)]
        return max(results, key=lambda path: path.stat().st_mtime, default=None)

    def _result_names(self, problem: Problem) -> list[str]:
        code = self.code
        return [start + problem.stem + end for start in code.result_prefixes for end in code.result_suffixes]

    def other_versions(self, problem: Problem) -> list[str]:
        endings = "|".join(map(re.escape, self.code.result_suffixes))
        starts = "|".join(map(re.escape, self.code.result_prefixes))
        pattern = re.compile(rf"({starts}){problem.number:02d}-.*-v\d+({endings})")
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
