"""One code over all its problems: the grades, where its fault lies, and what has moved since another run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from adobench.base.progress import progress
from adobench.checking.diagnosis import tallying_causes
from adobench.checking.regression import Change, Values, change, values_of
from adobench.report import Finding
from adobench.statistics.verdict import Criteria, Status
from adobench.suite.folder import SuiteFolder
from adobench.suite.forms import form
from adobench.suite.grading import Grade, grade
from adobench.suite.problems import Problem
from adobench.suite.program import Program
from adobench.suite.suspects import Suspect, find_suspects

_ENOUGH_PROBLEMS = 10  # to tell the parts of a code apart


@dataclass(frozen=True)
class Assessment:
    folder: SuiteFolder
    grades: Mapping[Problem, Grade]
    criteria: Criteria  # of each problem
    suspects: Sequence[Suspect] = ()
    changes: Mapping[Problem, Change] | None = None
    other: str = ""  # the run that the changes are from
    is_guarded: bool = False  # whether a change fails it

    @classmethod
    def of(
        cls,
        folder: SuiteFolder,
        problems: Sequence[Problem],
        criteria: Criteria,
        program: Program | None = None,
    ) -> Self:
        shared = criteria.shared_by(folder.risk_sharers(problems))
        grades = {
            each: grade(folder, each, shared, program)
            for each in progress(problems, f"Judging {folder.name}")
        }
        void = [key for key, each in grades.items() if each.status is Status.FAIL and not each.judgements]
        suspects = find_suspects({key: each.judgements for key, each in grades.items()}, void)
        return cls(folder, grades | _diagnosed(grades, suspects), shared, suspects)

    @cached_property
    def values(self) -> dict[str, Values]:
        return {key.stem: values_of(each.judgements) for key, each in self.grades.items() if each.judgements}

    def against(self, before: Mapping[str, Values], other: str, *, is_guarded: bool) -> Self:
        changes = {
            each: change(before[each.stem], self.values[each.stem], self.criteria.false_alarms, other)
            for each in self.grades
            if each.stem in before and each.stem in self.values
        }
        return replace(self, changes=changes, other=other, is_guarded=is_guarded)

    def lead(self) -> list[str]:
        """Where to look."""
        lines = [f"{'Then' if at else 'Look first'} at {each}" for at, each in enumerate(self.suspects)]
        for problem, each in self.grades.items():
            if each.causes:
                lines.insert(1, f"In {problem.title}, {'; or '.join(map(str, each.causes))}.")
        if lines and sum(bool(each.judgements) for each in self.grades.values()) < _ENOUGH_PROBLEMS:
            lines.append(
                "So few problems cannot tell the parts of a code apart; run the whole suite to be surer."
            )
        return lines

    def regression(self) -> Finding | None:
        if self.changes is None or not self.is_guarded:
            return None
        compared = {key: each for key, each in self.changes.items() if each.status is not Status.INCONCLUSIVE}
        moved = [
            f"{key.title}: {each.reason}" for key, each in compared.items() if each.status is Status.FAIL
        ]
        left = [key.title for key in self.grades if key.stem in self.values and key not in compared]
        details = [*moved, f"Not in the baseline, so not compared: {', '.join(left)}."] if left else moved
        count = f"{len(compared)} problem{'s' * (len(compared) != 1)}"
        if not compared:
            return Finding("baseline", Status.INCONCLUSIVE, "Nothing was compared.", details)
        if moved:
            return Finding(
                "baseline", Status.FAIL, f"The values have moved in {len(moved)} of {count}.", details
            )
        if all(each.brief == "identical" for each in compared.values()):
            return Finding("baseline", Status.PASS, f"The values are identical, in {count}.", details)
        return Finding("baseline", Status.PASS, f"Nothing has moved by more than noise, in {count}.", details)


def _diagnosed(grades: Mapping[Problem, Grade], suspects: Sequence[Suspect]) -> dict[Problem, Grade]:
    """The usual mistakes of tallying are tried on one problem. Some mua, g or n would fit nearly any."""
    if not suspects:
        return {}
    for problem in sorted(suspects[0].failed, key=lambda each: (bool(each.times), "rho" in each.axes)):
        each = grades[problem]
        if each.shown and each.shown.failed and (suspects[0].part == "tally" or form(each.shown) == "factor"):
            return {problem: replace(each, causes=tallying_causes(each.judgements))}
    return {}
