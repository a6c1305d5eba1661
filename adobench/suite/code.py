"""What the suite knows of a code: how to set it a problem, and how to read its answer."""

import math
from abc import ABC, abstractmethod
from pathlib import Path

import numpy as np

from adobench.base.errors import InputError
from adobench.model.case import Case
from adobench.model.geometry import Medium
from adobench.readers.recording import Recording
from adobench.suite.problems import Problem


class Code(ABC):
    input_suffix: str
    result_suffixes: tuple[str, ...]  # any one of them; the input asks for the first
    other_suffixes: tuple[str, ...] = ()  # of files that go with the result
    result_prefixes: tuple[str, ...] = ("",)
    usual_command: str

    def obstacle(self, problem: Problem) -> str | None:
        """Why it cannot model the problem, if it cannot."""
        return None

    def output_name(self, problem: Problem, input_text: str) -> str:
        """Of the result that this input asks for."""
        return problem.stem + self.result_suffixes[0]

    def is_edited(self, problem: Problem, input_text: str) -> bool:
        """Whether it is an input that neither this release nor an earlier one wrote."""
        written = (self.input_text(each) for each in (problem, problem.in_first_edition()))
        return self._essence(input_text) not in map(self._essence, written)

    def _essence(self, input_text: str) -> list[str]:
        return input_text.split()

    @abstractmethod
    def input_text(self, problem: Problem) -> str:
        """An input that is ready to run."""

    @abstractmethod
    def read(self, problem: Problem, input_file: Path, result: Path) -> list[Recording]:
        """Refuses a result that is not for this problem."""


def require_case(problem: Problem, found: Case, result: Path) -> None:
    """For results that say what was run. A box may end a half-space, and puts the source at its centre."""
    ours, theirs = (_numbers(case, problem) for case in (problem.case, found))
    kinds = [[each.kind for each in case.source.emitters] for case in (problem.case, found)]
    if kinds[0] != kinds[1] or len(ours) != len(theirs) or not np.allclose(ours, theirs, 1e-5, 1e-8):
        raise InputError(f"{result.name} is a run of {found}, but {problem.stem} is {problem.case}")


def _numbers(case: Case, problem: Problem) -> list[float]:
    numbers = [number for medium in case.geometry.media for number in _optics(medium)]
    for emitter in case.source.emitters:
        numbers += [emitter.size or 0, *emitter.direction]
    if case.is_layered:
        faces = [min(face, problem.depth) for face in case.stack.faces]
        has_bottom = problem.case.is_layered and math.isfinite(problem.case.stack.thickness)
        numbers += [case.stack.n_above, *faces, max(case.source.emitters[0].position[2], 0)]
        numbers += [case.stack.n_below, case.stack.thickness] * has_bottom
    return numbers


def _optics(medium: Medium) -> list[float]:
    return [medium.mua, medium.mus, anisotropy(medium), medium.n]


def anisotropy(medium: Medium) -> float:
    """g, since every problem has the Henyey-Greenstein phase function."""
    return float(medium.phase.arguments[0]) if medium.mus and medium.phase.kind == "hg" else 0.0
