"""Why a result failed: the usual mistakes, each tried and kept only if it makes the failure go away."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter

import numpy as np

from adobench.base.errors import InputError
from adobench.checking.comparison import Comparison
from adobench.checking.diagnosis.causes import Cause, cell_sizes, describe
from adobench.checking.diagnosis.coarse import coarsened
from adobench.checking.diagnosis.fitting import SHIFTS, Fit, Fitter, shift_between, shifted
from adobench.checking.diagnosis.misreadings import misreadings
from adobench.checking.noise import NoiseModel
from adobench.engines.diffusion import centre_of_light
from adobench.model.case import Case
from adobench.model.source import Emitter, Source
from adobench.readers.recording import Recording
from adobench.statistics.verdict import Criteria

_AS_GOOD = 1.2  # misfits within this ratio do not tell two causes apart
_PROMISING = 3  # a forecast within this ratio of the best is worth an exact solution
_WORTH_PROBING = 5  # the same for the rough forecast, made before any other medium is solved
_FAR_WIDER = 3  # light that spreads this many times as far is in another medium, whatever its source
_MOST_CAUSES = 3
_misfit = attrgetter("misfit")


def find_causes(
    recording: Recording, comparison: Comparison, noise: NoiseModel, criteria: Criteria
) -> list[Cause]:
    """The simplest explanations that fit, best first."""
    for kind, text in misreadings(recording, comparison, criteria):
        return [Cause(kind, text)]
    small = coarsened(replace(recording, field=replace(recording.field, errors=comparison.field.errors)))
    search = _Search(Fitter(small, noise, criteria), recording)
    if search.fitter.cell_count > 1:
        with suppress(InputError):  # a fit may wander to a medium that the solver refuses
            search.run()
    return [cause for misfit, cause in search.found[:_MOST_CAUSES] if misfit <= _AS_GOOD * search.best]


class _Search:
    def __init__(self, fitter: Fitter, recording: Recording) -> None:
        self.fitter, self.recording, self.case = fitter, recording, recording.case
        self.found: list[tuple[float, Cause]] = []
        self.worth_naming = fitter.trial(self.case).misfit / _AS_GOOD if fitter.cell_count else 0
        cells = recording.field.cells
        axial = cells.are_rings or (cells.are_points and not cells.centres("y").any())
        self.shifts = ["z"] if axial else list(SHIFTS)
        self.medium = ["mua", "mus", "g"][
            : 1
            if self.case.medium.mus == 0
            else 3
            if self.case.medium.phase.kind in ("hg", "isotropic")
            else 2
        ]

    @property
    def best(self) -> float:
        return self.found[0][0] if self.found else np.inf

    def run(self) -> None:
        scaled = self.fitter.trial(self.case, scaled=True)
        self._offer(scaled, [])
        # No other source changes the amount of light in a whole grid by much, and leaves its shape.
        settled = self.found and self.recording.field.cells.is_grid and not 2 / 3 < scaled.scale < 3 / 2
        if not settled and self.fitter.spread_ratio() < _FAR_WIDER:
            self._try_sources()
        if self.fitter.forecast(self.medium, self.case, scaled=False)[1] < _WORTH_PROBING * self.best:
            self._try_media()

    def _try_sources(self) -> None:
        offset = self.fitter.centre_offset(self.case)
        for cause, other in _other_sources(self.recording):
            # In voxels, a source that would move the light further from where it is cannot be the one.
            left = offset - (centre_of_light(other) - centre_of_light(self.case))
            if not self.recording.field.cells.are_voxels or np.linalg.norm(left) < np.linalg.norm(offset):
                self._offer(self.fitter.trial(other), cause)
        for scaled in (False, True):
            if not self.found:
                self._offer(self._fit_shift(scaled=scaled), self.shifts)

    def _try_media(self) -> None:
        fitter, medium, anchor = self.fitter, self.medium, self.case
        # A forecast is good only near its anchor, so move that towards the truth first.
        if not self.found and fitter.cell_count > 4:
            anchor = fitter.first_guess(medium[:2])
        fitter.probe(["lengths", "mus", "similar"][: len(medium)], anchor)
        alone = [[name] for name in (*medium, *["lengths", "similar"][: len(medium) - 1])]
        floor = fitter.forecast(medium, anchor, scaled=True)[1]
        for hypotheses in [
            [(names, False) for names in alone],
            [(medium[:2], False), *((names, True) for names in alone)],
            [(medium[:2], True), (medium, False)],
        ]:
            self._try_in_order(hypotheses, anchor, floor)
            if self.found:
                return

    def _try_in_order(self, hypotheses: list[tuple[list[str], bool]], anchor: Case, floor: float) -> None:
        """Each is the names that vary, and whether a constant factor does too."""
        fitter = self.fitter
        forecasts = [
            (fitter.forecast(names, anchor, scaled=free)[1], names, free) for names, free in hypotheses
        ]
        for misfit, names, scaled in sorted(forecasts):
            promising = misfit <= min(_PROMISING * floor, _AS_GOOD * self.best, self.worth_naming)
            if promising and not fitter.is_spent and len(names) + scaled < fitter.cell_count:
                self._offer(fitter.fit(names, anchor, scaled=scaled, rounds=4), names)

    def _offer(self, fit: Fit, cause: Cause | list[str]) -> None:
        """Keep a fit if it explains the failure. `cause` may be the names of what was varied."""
        if fit.misfit < self.worth_naming and self.fitter.explains(fit):
            self.found.append(
                (fit.misfit, cause if isinstance(cause, Cause) else describe(fit, self.recording, cause))
            )
            self.found.sort(key=lambda pair: pair[0])

    def _fit_shift(self, *, scaled: bool) -> Fit:
        starts = (self.case, self.fitter.centred(self.shifts))
        fit = min((self.fitter.trial(case, scaled=scaled) for case in starts), key=_misfit)
        fit = min(fit, self.fitter.fit(self.shifts, fit.case, scaled=scaled, rounds=3), key=_misfit)
        if not self.recording.field.cells.is_grid:
            return fit
        # The usual shifts are by halves of a cell, and put the beam just where the fit is least smooth.
        half = cell_sizes(self.recording.field.cells) / 2
        shift = shift_between(self.case, fit.case)
        rounded = self.fitter.trial(shifted(self.case, np.round(shift / half) * half), scaled=scaled)
        return rounded if rounded.misfit < _AS_GOOD * fit.misfit else fit


def _other_sources(recording: Recording) -> Iterator[tuple[Cause, Case]]:
    """The source of another kind, reversed, or with its coordinates in another order."""
    case, cells = recording.case, recording.field.cells
    if len(case.source.emitters) > 1:
        return
    (emitter,) = case.source.emitters
    others: dict[Emitter, Cause] = {}
    for kind, name in [("point", "an isotropic point"), ("pencil", "a pencil beam")]:
        others[replace(emitter, kind=kind, size=None)] = Cause(
            "source", f"another source: the result fits {name}"
        )
    is_beam = emitter.kind != "point"
    if is_beam:
        u, v, w = emitter.direction
        others[replace(emitter, direction=(-u, -v, -w))] = Cause("source", "the beam points the opposite way")
    if cells.are_voxels:
        corner = np.array([cells.edges(name)[0] for name in SHIFTS])
        for order in list(itertools.permutations(range(3)))[1:]:
            x, y, z = (corner + (emitter.position - corner)[list(order)]).round(12).tolist()
            u, v, w = (emitter.direction[axis] for axis in (order if is_beam else range(3)))
            text = f"swapped axes: the array's axes are {', '.join(SHIFTS[i] for i in order)}, not x, y, z"
            others.setdefault(replace(emitter, position=(x, y, z), direction=(u, v, w)), Cause("axes", text))
    for other, cause in others.items():
        if other != emitter:
            yield cause, replace(case, source=Source((other,)))
