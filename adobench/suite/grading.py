"""One problem's line in the scorecard: what became of its run, and the check's verdict on the result."""

import json
import math
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from adobench.base.bundled_files import source_hash
from adobench.base.errors import InputError
from adobench.base.files import write_text
from adobench.checking.examine import examine
from adobench.checking.judgement import Judgement
from adobench.model.identity import digest
from adobench.statistics.verdict import Criteria, Status
from adobench.suite.folder import LOG, SuiteFolder, file_digest, load
from adobench.suite.problems import PROBLEMS, Problem
from adobench.suite.program import Program

SKIPPED = "skipped"
_GROUPS = 20
_LAST_WORDS = 200  # characters of a log


@dataclass(frozen=True)
class Grade:
    outcome: str  # a verdict; or skipped, missing, refused, crashed, timed out or no output
    reason: str
    details: list[str] = field(default_factory=list)
    causes: list[dict[str, Any]] = field(default_factory=list)
    resolution: float | None = None
    noise: float | None = None  # see `measured_noise`
    cpu_seconds: float | None = None

    @property
    def status(self) -> Status:
        """Whatever did not come to a verdict is inconclusive."""
        return Status(self.outcome) if self.outcome in list(Status) else Status.INCONCLUSIVE

    @property
    def merit(self) -> float | None:
        """The figure of merit, 1 / (noise² × CPU seconds)."""
        return 1 / (self.noise**2 * self.cpu_seconds) if self.noise and self.cpu_seconds else None


def grade(folder: SuiteFolder, problem: Problem, criteria: Criteria, program: Program | None = None) -> Grade:
    """With a `program`, what an earlier one made does not count."""
    if obstacle := folder.code.obstacle(problem):
        return Grade(SKIPPED, f"{obstacle}.")
    attempt, result = folder.attempt(problem), folder.result(problem)
    is_foreign = result in folder.foreign_outputs(problem)
    if (
        program
        and attempt
        and not is_foreign
        and attempt.fingerprint != program.fingerprint_with(folder.input(problem))
    ):
        return Grade("missing", "This program has not been run on it.")
    if result is None:
        return _without_result(folder, problem)
    judged = _judged(folder, problem, criteria)
    if is_foreign and program:
        note = f"{result.name} is not from a run of adobench's, so it was kept; remove it to run the program."
        return replace(judged, details=[*judged.details, note])
    return replace(judged, cpu_seconds=attempt.cpu_seconds) if attempt and not is_foreign else judged


def _without_result(folder: SuiteFolder, problem: Problem) -> Grade:
    if (attempt := folder.attempt(problem)) and not attempt.made:
        log = folder.path / LOG.format(stem=problem.stem)
        details = [f"Its output is in {log}."]
        if log.is_file():
            with log.open("rb") as file:
                file.seek(max(0, log.stat().st_size - _LAST_WORDS))
                last = file.read().decode(errors="replace").strip().rpartition("\n")[2]
            details += [f"It ends: {''.join(filter(str.isprintable, last))}"] * bool(last)
        return Grade(attempt.outcome, f"The program {attempt.reason}.", details)
    if others := folder.other_versions(problem):
        return Grade(
            "refused",
            f"{others[-1]} is for another version of the problem; run {folder.input(problem).name}.",
        )
    return Grade("missing", f"There is no {problem.stem}{folder.code.result_suffixes[0]} yet.")


def _judged(folder: SuiteFolder, problem: Problem, criteria: Criteria) -> Grade:
    """Solving takes seconds, so the grade is kept until a file or adobench itself changes."""
    files, result = [folder.input(problem), *folder.outputs(problem)], folder.result(problem)
    assert result is not None
    edited = files[0].is_file() and files[0].read_bytes() != folder.code.input_text(problem).encode()
    if edited and files[0].stat().st_mtime > result.stat().st_mtime:
        return Grade("refused", f"{files[0].name} was edited after {result.name} was made; run it again.")
    key = digest(list(map(file_digest, files)), criteria, source_hash("ado", "adobench"))
    stored = load(note := folder.note_file(problem, "grades"))
    if stored.pop("key", None) == key:
        return Grade(**stored)
    try:
        checked = examine(folder.code.read(problem, files[0], result), criteria.shared_by(len(PROBLEMS)))
    except InputError as error:
        return Grade("refused", f"{str(error).rstrip('.')}.")
    reason, *details = checked._summary()
    own = [each for each in checked._judgements if each.recording.observable == problem.observable]
    telling = (own or checked._judgements)[0]
    graded = Grade(
        checked.status.value,
        reason,
        details,
        [asdict(cause) for cause in checked.causes],
        checked.resolution if checked.resolution < 1 else None,
        None if checked.status is Status.FAIL else measured_noise(telling),
    )
    write_text(note, json.dumps({"key": key, **asdict(graded)}, default=float))
    return graded


def measured_noise(judgement: Judgement) -> float | None:
    """The relative standard error of the tally's sum, as its scatter about the exact values shows it.

    The cells are sorted by brightness into groups of about equal light, so rings and voxels give like groups.
    """
    comparison = judgement.comparison
    include, volumes = comparison.include, comparison.field.cells.volumes()
    order = np.argsort(comparison.exact[include].real)
    found, exact = (
        (part * volumes)[include].real[order] for part in (comparison.field.values, comparison.exact)
    )
    group = ((np.cumsum(np.abs(exact)) - np.abs(exact) / 2) / np.abs(exact).sum() * _GROUPS).astype(int)
    light, excess = np.bincount(group, np.abs(exact)), np.bincount(group, found - exact)
    lit = light > 0
    return math.sqrt(np.mean(excess[lit] ** 2 / light[lit]) / light.sum()) if lit.sum() > 2 else None
