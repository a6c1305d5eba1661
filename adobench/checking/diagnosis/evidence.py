"""The tallies of a run that failed, and what they would look like had something else been simulated."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from adobench.checking.comparison import compare
from adobench.checking.diagnosis.coarse import coarsened
from adobench.checking.diagnosis.exhibit import Exhibit, misfit
from adobench.checking.judgement import Judgement
from adobench.checking.quiet_solver import LEAST_WORK
from adobench.checking.rough_solver import is_dear
from adobench.model.case import Case
from adobench.model.cells import Cells

Mend = Callable[[Exhibit], Exhibit | None]

# The solver's true error is far smaller. By what a tally costs: see `cost`.
_RTOL = (1e-3, 5e-3, 5e-3, 3e-2)


def cost(exhibit: Exhibit) -> int:
    """0 if one wave number gives the tally; 1 for a lateral coordinate, 2 for a clock, 3 for both."""
    cells, is_layered = exhibit.cells, exhibit.recording.case.is_layered
    lateral = not is_layered or any(name in cells for name in ("rho", "x", "y", "r"))
    return lateral + 2 * (not cells.are_steady)


class Evidence:
    """Each tally `whole` and as a `small` copy, the cheapest to solve first."""

    def __init__(self, judgements: Sequence[Judgement]) -> None:
        # Rings by angle are the dearest to solve, and say nothing more where another tally shows the failure.
        plain = [
            each for each in judgements if not {"rho", "angle"} <= set(each.comparison.field.cells.bounds)
        ]
        judgements = plain if any(each.failed for each in plain) else judgements
        whole = {Exhibit(j.recording, j.comparison, j.noise, j.criteria): j.failed for j in judgements}
        self.whole = sorted(whole, key=lambda exhibit: (cost(exhibit), not whole[exhibit]))
        self.failed = [whole[exhibit] for exhibit in self.whole]
        self.small = [coarsened(exhibit) for exhibit in self.whole]
        self.case = judgements[0].recording.case
        self._solved = {(exhibit, self.case): exhibit for exhibit in self.small}

    def failures(self, *, whole: bool = False) -> list[Exhibit]:
        exhibits = self.whole if whole else self.small
        return [exhibit for exhibit, failed in zip(exhibits, self.failed, strict=True) if failed]

    def all_failures_have(self, *axes: str) -> bool:
        """Whether each tally that failed has one of these axes."""
        return all(any(name in exhibit.cells for name in axes) for exhibit in self.failures())

    def under(self, case: Case, factor: float = 1.0) -> Iterator[Exhibit]:
        """The small tallies, had the code simulated `case` and multiplied its values by `factor`."""
        for exhibit in self.small:
            if factor == 1:
                yield self.solved(exhibit, case)
            elif exhibit.cells.bounds or exhibit.comparison.observable.axes:  # not the specular reflection
                yield self.solved(exhibit, case).divided(factor)

    def solved(self, exhibit: Exhibit, case: Case) -> Exhibit:
        if (exhibit, case) not in self._solved:
            self._solved[exhibit, case] = resolved(exhibit, case)
        return self._solved[exhibit, case]

    def mended(self, mend: Mend, *, whole: bool = False, solves: bool = False) -> Iterator[Exhibit]:
        """The small tallies with a mistake of tallying undone, which need not have been made in all.

        `mend` gets small ones, or `whole` ones, and returns None where the mistake has no meaning. If it
        `solves`, it is spent only on those that failed.
        """
        for index in np.argsort(np.logical_not(self.failed), kind="stable"):
            small, failed = self.small[index], self.failed[index]
            other = mend(self.whole[index] if whole else small) if failed or not solves else None
            if other is None:
                yield small
            else:
                other = coarsened(other) if whole else other
                yield other if failed or misfit([other]) < misfit([small]) else small


def resolved(exhibit: Exhibit, case: Case, cells: Cells | None = None) -> Exhibit:
    """The same values against the exact ones of another case, or as if they belonged to other cells."""
    recording = exhibit.recording
    field = replace(recording.field, errors=exhibit.comparison.field.errors, cells=cells or exhibit.cells)
    other = replace(recording, case=case, field=field)
    # In a stack, what walls and gates spoil takes solutions of its own, so the stated case's is kept.
    inherits = case.is_layered or not exhibit.cells.are_steady
    if inherits:
        setup = replace(recording.setup, edge="open", gate=None, voxel=None)
        other = replace(other, setup=setup, left_out={"": ~exhibit.comparison.include})
    rtol = LEAST_WORK if is_dear(case, exhibit.cells) else _RTOL[cost(exhibit)]
    comparison = compare(other, exhibit.criteria, rtol=rtol)
    if inherits:
        bias = exhibit.bias_share * np.abs(comparison.exact)
        comparison = replace(comparison, allowance=comparison.allowance + bias)
    return replace(exhibit, comparison=comparison).divided(
        as_recorded(recording.setup.quantity, recording.case, case)
    )


def as_recorded(quantity: str | None, stated: Case, case: Case) -> float:
    """What was absorbed became a fluence by way of the stated mua, and so is off if mua was another."""
    if stated.is_layered or quantity not in ("energy", "absorption") or not stated.medium.mua:
        return 1.0
    return case.medium.mua / stated.medium.mua
