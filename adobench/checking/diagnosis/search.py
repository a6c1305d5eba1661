"""The order in which the usual mistakes are tried: the cheap first, and the dear only while in doubt."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from adobench.base.errors import InputError
from adobench.base.progress import progress
from adobench.checking.diagnosis import (
    aperture,
    crossings,
    cut_off,
    misreadings,
    normalization,
    other_cells,
    surfaces,
)
from adobench.checking.diagnosis.causes import Cause, Suspect
from adobench.checking.diagnosis.dials import SHIFTS, Dial, shift_between
from adobench.checking.diagnosis.evidence import Evidence
from adobench.checking.diagnosis.fitted_causes import cell_sizes, fitted_cause
from adobench.checking.diagnosis.fitting import PROBE, Fit, Fitter
from adobench.checking.diagnosis.other_cells import stretched_time
from adobench.checking.diagnosis.other_sources import other_sources, uneven_emission
from adobench.checking.diagnosis.ranking import Ranking

_PROMISING = 0.6  # of the stated misfit: what diffusion theory must foresee for a case to be solved
_WORTH_CHECKING = 10  # a fit this many times worse than the misfit to beat is not tried on the other tallies
_ALWAYS_TRIED = 6  # how many dials get a fit in spite of their forecasts, where solving is cheap
# Layers are given in round numbers, so a smaller change is no slip: it only mimics a subtler fault.
_LEAST_SLIP = 0.025
_GREATEST_SLIP = 5  # in a logarithm: a fit that runs further has found a limit, and not a number
_NEGLIGIBLE = 0.1  # of the largest change in a fit
_SLIGHTLY_STRETCHED, _FAR_STRETCHED = 0.01, 0.3  # in the logarithm of the mean time
_GREAT_GAIN = 4  # a forecast that divides the misfit by this is followed, however poor it still is


class _Turning(NamedTuple):
    dials: Sequence[Dial]
    scaled: bool = False


def find_causes(evidence: Evidence, *, only_tallying: bool = False) -> list[Cause]:
    """All that explain the failure about as well as the best, the simplest first."""
    ranking = Ranking(evidence)
    if not ranking.can_tell:
        return []
    search = _Search(evidence, ranking)
    stages = [search.tallying, search.coordinates]
    if not only_tallying:
        stages += [
            search.other_cases,
            search.faces,
            search.slips,
            search.shifts,
            search.width,
            search.numbers,
        ]
    for stage in progress([*stages, search.clock], "Trying the usual mistakes"):
        with suppress(InputError):  # the solver may refuse a case or cells that were not the user's
            for suspect in stage():
                if ranking.offer(suspect) and suspect.is_conclusive:
                    return [suspect.cause]
        if ranking.is_settled:
            break
    return ranking.best()


class _Search:
    """Each stage yields suspects, and may look at the ranking between them."""

    def __init__(self, evidence: Evidence, ranking: Ranking) -> None:
        self.evidence, self.ranking, self.case = evidence, ranking, evidence.case
        self.recording = max(evidence.failures(whole=True), key=lambda each: each.found.size).recording
        self.fitter = Fitter(evidence)

    def tallying(self) -> Iterator[Suspect]:
        for module in (normalization, misreadings, cut_off, aperture):
            yield from module.suspects(self.evidence)

    def coordinates(self) -> Iterator[Suspect]:
        yield from other_cells.suspects(self.evidence)
        yield from stretched_time(self.evidence, least=_FAR_STRETCHED)

    def faces(self) -> Iterator[Suspect]:
        return crossings.suspects(self.evidence)

    def clock(self) -> Iterator[Suspect]:
        """Many a wrong medium looks like a slight stretch, so that comes last."""
        if self.ranking.is_empty:
            yield from stretched_time(self.evidence, least=_SLIGHTLY_STRETCHED, most=_FAR_STRETCHED)

    def other_cases(self) -> Iterator[Suspect]:
        fitter = self.fitter
        others = [*other_sources(self.case, self.recording.field.cells)]
        others += surfaces.other_stacks(self.case) if self.case.is_layered else []
        stated = fitter.rough_misfit(self.case)
        for cause, case, factor in others:
            # Diffusion theory is no judge of Fresnel's law, nor of a beam's profile.
            is_unforeseen = cause.kind == "fresnel" or case.source.emitters[0].kind in (
                "gaussian",
                "flat-top",
            )
            if (
                not fitter.is_guided
                or is_unforeseen
                or fitter.rough_misfit(case, factor) < _PROMISING * stated
            ):
                yield Suspect(cause, self.evidence.under(case, factor))
        yield from uneven_emission(self.evidence)

    def slips(self) -> Iterator[Suspect]:
        """The usual ones are so large that a fit from the stated case may not find its way to them."""
        fitter = self.fitter
        if not (stated := fitter.trial(fitter.origin)) or fitter.cell_count < 2:
            return
        for dial, turn in fitter.dials.usual_slips():
            point = turn * fitter.dials.direction(dial)
            foreseen = fitter.rough_misfit(fitter.dials.case_at(point)) if fitter.is_guided else 0
            if foreseen > _GREAT_GAIN * stated.misfit:
                continue
            if (start := fitter.glance(point)) and _GREAT_GAIN * start.misfit < stated.misfit:
                fit = fitter.fit([dial], start, scaled=False, to_beat=self.ranking.to_beat(1))
                yield from self._suspects(fit, _Turning([dial]), 1)
                if self.ranking.is_settled:
                    return

    def shifts(self) -> Iterator[Suspect]:
        fitter, dials = self.fitter, self.fitter.dials.shifts
        stated = fitter.trial(fitter.origin)
        if not (dials and stated and fitter.cell_count > len(dials)):
            return
        for scaled in (False, True):
            if not self.ranking.is_empty and scaled:
                return
            anchor = fitter.trial(fitter.origin, scaled=scaled) or stated
            ahead = fitter.forecast(dials, anchor, scaled=scaled)
            centred = fitter.dials.shifted_by(self._centre_offset())
            if np.linalg.norm(centred) > PROBE / 10 and (fitter.is_guided or fitter.cost < 2):
                anchor = min(
                    anchor, fitter.trial(centred, scaled=scaled) or anchor, key=lambda fit: fit.misfit
                )
                ahead = fitter.forecast(dials, anchor, scaled=scaled)
            if ahead.misfit < _PROMISING * stated.misfit:
                fit = fitter.fit(dials, ahead, scaled=scaled, to_beat=self.ranking.to_beat(1))
                yield from self._suspects(
                    fit and self._rounded(fit, scaled), _Turning(dials, scaled), 1 + scaled
                )

    def width(self) -> Iterator[Suspect]:
        if Dial("width") in self.fitter.dials.numbers and self.fitter.is_guided:
            yield from self._best_first([_Turning([Dial("width")])], from_stated=True)

    def numbers(self) -> Iterator[Suspect]:
        fitter, dials = self.fitter, self.fitter.dials
        alone = [_Turning([dial]) for dial in dials.alone()]
        if fitter.cell_count < 2 or not self._probe(alone):
            return
        yield from self._best_first(alone)
        if self.ranking.is_empty or fitter.cost == 0:  # one curve cannot tell it from a factor
            yield from crossings.one_polarization(self.evidence)
        # Any other number beside a free factor would fit nearly any curve.
        scaled = [_Turning([Dial(name)], True) for name in ["lengths", "n"][: 1 + self.case.is_layered]]
        medium = [Dial(name) for name in ("mua", "mus", "g") if dials.direction(Dial(name)).any()]
        for turnings in ([_Turning(medium[:2]), *scaled], [] if self.case.is_layered else [_Turning(medium)]):
            if self.ranking.is_empty:
                yield from self._best_first(
                    [t for t in turnings if t.dials and dials.direction(t.dials[0]).any()]
                )

    def _probe(self, alone: list[_Turning]) -> bool:
        """Solve beside the stated case, so that forecasts are right to first order. False if not worth it."""
        fitter, dials = self.fitter, self.fitter.dials
        stated = fitter.trial(fitter.origin)
        if stated is None:
            return False
        if fitter.is_guided and not self.case.is_layered and not self.ranking.is_empty:
            hope = min(fitter.forecast(turning.dials, stated, scaled=False).hope for turning in alone)
            if hope > self.ranking.to_beat(1):
                return False
        numbers = [number for number in dials.numbers if number not in dials.shifts]
        if not self.case.is_layered and Dial("lengths") in dials.alone():
            numbers = [Dial("lengths") if number.name == "mua" else number for number in numbers]
        steps = [PROBE * dials.direction(number) for number in numbers]
        # A face that moves changes other cells on its way up than on its way down.
        steps += [-PROBE * dials.direction(n) for n in numbers if n.name == "thickness" and not fitter.cost]
        if len(steps) + 2 > fitter.budget:  # a rival that was not looked at might fit as well
            return False
        for step in steps:
            fitter.trial(step)
        return True

    def _best_first(self, turnings: list[_Turning], *, from_stated: bool = False) -> Iterator[Suspect]:
        fitter, ranking, tried = self.fitter, self.ranking, 0
        anchors: list[Fit] = []
        forecasts: list[tuple[Fit, _Turning]] = []
        while turnings and fitter.budget > 0:
            best = [fitter.best_solved(scaled=scaled) for scaled in (False, True)]
            if from_stated or not fitter.is_guided:
                best = [fitter.trial(fitter.origin, scaled=bool(scaled)) or best[scaled] for scaled in (0, 1)]
            if [fit.case for fit in best] != [fit.case for fit in anchors]:
                anchors = best
                forecasts = [
                    (fitter.forecast(t.dials, anchors[t.scaled], scaled=t.scaled), t) for t in turnings
                ]
                forecasts.sort(key=lambda pair: pair[0].misfit)
            ahead, turning = forecasts.pop(0)
            turnings = [each for _, each in forecasts]
            freedom = len(turning.dials) + turning.scaled
            to_beat = ranking.to_beat(freedom)
            gains = self.ranking.is_empty and _GREAT_GAIN * ahead.misfit < anchors[turning.scaled].misfit
            if ahead.hope <= to_beat or gains or (not fitter.cost and tried < _ALWAYS_TRIED):
                tried += 1
                fit = fitter.fit(turning.dials, ahead, scaled=turning.scaled, to_beat=to_beat)
                yield from self._suspects(fit, turning, freedom)

    def _suspects(self, fit: Fit | None, turning: _Turning, freedom: int) -> Iterator[Suspect]:
        if fit is None or fit.misfit > _WORTH_CHECKING * max(self.ranking.to_beat(freedom), 1):
            return
        changes = np.abs(fit.point)
        is_shift = turning.dials[0].name in SHIFTS
        least = _LEAST_SLIP if self.case.is_layered else 1e-4
        if changes.max() < least or (changes.max() > _GREATEST_SLIP and not is_shift):
            return
        if len(turning.dials) > 1 and not is_shift:
            yield from self._as_one_dial(fit, turning.scaled)
        if cause := fitted_cause(fit, self.recording, turning.dials):
            yield Suspect(cause, self.evidence.under(fit.case, fit.factor), freedom)

    def _as_one_dial(self, fit: Fit, scaled: bool) -> Iterator[Suspect]:
        """A fit of several numbers may find that only one is off, or two alike."""
        for dial in self.fitter.dials.alone():
            direction = self.fitter.dials.direction(dial)
            along = direction * (direction @ fit.point) / (direction @ direction)
            if np.abs(fit.point - along).max() < _NEGLIGIBLE * np.abs(fit.point).max():
                start = self.fitter.glance(along, scaled=scaled)
                alone = start and self.fitter.fit([dial], start, scaled=scaled, to_beat=np.inf)
                yield from self._suspects(alone, _Turning([dial], scaled), 1 + scaled)

    def _centre_offset(self) -> np.ndarray:
        """From the centre of the stated case's light to that of the result's, along x, y and z."""
        exhibit = max(self.fitter.exhibits, key=lambda each: each.found.size)
        cells, include = exhibit.cells, exhibit.comparison.include
        found, exact = (np.abs(part) * include * cells.volumes() for part in (exhibit.found, exhibit.exact))
        excess = found / (found.sum() or 1) - exact / (exact.sum() or 1)
        return np.array([np.sum(excess * cells.centres(name)) if name in cells else 0 for name in SHIFTS])

    def _rounded(self, fit: Fit, scaled: bool) -> Fit:
        """The usual shifts are by halves of a cell, and put the beam just where the fit is least smooth."""
        if not self.recording.field.cells.is_grid:
            return fit
        half = cell_sizes(self.recording.field.cells) / 2
        shift = np.round(shift_between(self.case, fit.case) / half) * half
        rounded = self.fitter.trial(self.fitter.dials.shifted_by(shift), scaled=scaled)
        return rounded if rounded and rounded.misfit < 1.2 * fit.misfit else fit
