"""Fitting the exact solution to a result that failed, by changing a few things about its case."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from adobench.checking.comparison import Comparison, compare
from adobench.checking.noise import NoiseModel
from adobench.engines.diffusion import anisotropy, rough_log_fluence, transport_coefficient
from adobench.model.case import Case
from adobench.model.phase import Phase
from adobench.model.source import Source
from adobench.readers.recording import Recording
from adobench.statistics.regions import draw_regions
from adobench.statistics.verdict import Criteria, Status

SHIFTS = ("x", "y", "z")
_WELL_FILLED = 0.2  # relative noise
_FEWEST_CELLS = 100  # a fault can inflate the noise, until no cell seems well filled
_MODEL_ERROR = 0.002  # no cell weighs more than one that is this precise
_WORTH_A_ROUND = 0.95
_MOST_MEDIA = 9
_RTOL = 0.005  # the solver's true error is far smaller
_PROBE = 0.1
_LOG_RANGE = (-6, 6)
_G_RANGE = (-0.95, 0.99)


@dataclass(frozen=True, eq=False)
class Fit:
    case: Case
    scale: float  # the result over the exact values of `case`
    misfit: float  # the mean square residual, in units of the noise
    comparison: Comparison


class Fitter:
    """Weighted least squares in log(found / exact), over the well-filled cells of a small recording."""

    def __init__(self, recording: Recording, noise: NoiseModel, criteria: Criteria) -> None:
        self.recording, self.noise, self.criteria = recording, noise, criteria
        self._comparisons: dict[Case, Comparison] = {}
        cells = recording.field.cells
        weights = self._cell_weights(self._compared(recording.case))
        self._used = weights > 0
        self._weights = weights[self._used]
        self._centres, self._widths = (
            np.column_stack(
                [np.broadcast_to(measure(name), cells.shape)[self._used] for name in cells.bounds]
            )
            for measure in (cells.centres, cells.widths)
        )

    @property
    def cell_count(self) -> int:
        return self._weights.size

    @property
    def is_spent(self) -> bool:
        """Each new albedo or phase function costs a second or two; another source or scale costs little."""
        return (
            len(
                {
                    (f"{case.medium.mus / case.medium.mua:.10g}", case.medium.phase)
                    for case in self._comparisons
                }
            )
            >= _MOST_MEDIA
        )

    def trial(self, case: Case, *, scaled: bool = False) -> Fit:
        """How well `case` fits as it is, or times the best constant."""
        residuals, scale = self._weighted(self._logs(case), scaled)
        return Fit(case, scale, float(np.mean(residuals**2)), self._compared(case))

    def forecast(self, names: Sequence[str], anchor: Case, *, scaled: bool) -> tuple[Case, float]:
        """The best case and its misfit if `names` vary, without a new exact solution.

        The names are mua, mus, g, lengths (mua and mus together), similar (g and mus, at the same mus')
        and the source's x, y and z. The fluence is the exact one of `anchor`, changed as diffusion theory
        says it would be, and corrected by how far that was off in the media solved so far.
        """
        logs, slopes = self._unforeseen(anchor), self._slopes(anchor)

        def changed(changes: np.ndarray) -> Case:
            return _changed(self.recording.case, dict(zip(names, changes.tolist(), strict=True)))

        def residuals(changes: np.ndarray) -> np.ndarray:
            case = changed(changes)
            correction = (_coordinates(case) - _coordinates(anchor)) @ slopes
            return self._weighted(logs + correction - self._rough(case), scaled)[0]

        moved = shift_between(self.recording.case, anchor) * transport_coefficient(self.recording.case)
        best = np.array([moved[SHIFTS.index(name)] if name in SHIFTS else 0 for name in names], dtype=float)
        if names:
            best = optimize.least_squares(residuals, best, ftol=1e-4, max_nfev=30).x
        return changed(best), float(np.mean(residuals(best) ** 2))

    def fit(self, names: Sequence[str], anchor: Case, *, scaled: bool, rounds: int) -> Fit:
        """Forecast, solve exactly there, and forecast again from that, while the gain is worth it."""
        best = self.trial(self.forecast(names, anchor, scaled=scaled)[0], scaled=scaled)
        for _ in range(rounds - 1):
            case, misfit = self.forecast(names, best.case, scaled=scaled)
            if misfit > _WORTH_A_ROUND * best.misfit or (self.is_spent and names[0] not in SHIFTS):
                break
            best = min(best, self.trial(case, scaled=scaled), key=lambda fit: fit.misfit)
        return best

    def centred(self, names: Sequence[str]) -> Case:
        """The case with its source moved along these axes, until its light has the result's centre."""
        case = self.recording.case
        for _ in range(2):
            case = shifted(case, self.centre_offset(case) * np.isin(SHIFTS, names))
        return case

    def centre_offset(self, case: Case) -> np.ndarray:
        """From the centre of the case's light to that of the result's, along x, y and z."""
        comparison, cells = self._compared(case), self.recording.field.cells
        found, exact = (
            np.where(comparison.include, values, 0) * cells.volumes()
            for values in (comparison.field.values, comparison.exact)
        )
        if not (found.sum() > 0 and exact.sum() > 0):
            return np.zeros(3)
        excess = found / found.sum() - exact / exact.sum()
        return np.array([np.sum(excess * cells.centres(n)) if n in cells.bounds else 0 for n in SHIFTS])

    def first_guess(self, names: Sequence[str]) -> Case:
        """A medium near the truth, however far off the stated one is.

        All cells weigh the same, since diffusion theory is at its worst in the most precise ones.
        """
        case = self.recording.case
        logs = self._unforeseen(case)

        def changed(changes: np.ndarray) -> Case:
            return _changed(case, dict(zip(names, changes.tolist(), strict=True)))

        def residuals(changes: np.ndarray, scaled: bool) -> np.ndarray:
            left = logs - self._rough(changed(changes))
            return left - scaled * left.mean()

        plain, scaled = (
            optimize.least_squares(residuals, np.zeros(len(names)), args=(free,), ftol=1e-4, max_nfev=30)
            for free in (False, True)
        )
        return changed((scaled if scaled.cost < plain.cost / 4 else plain).x)

    def spread_ratio(self) -> float:
        """How many times as far from its centre the result's light lies as the stated case's."""
        comparison = self._compared(self.recording.case)
        volumes, variances = comparison.field.cells.volumes(), []
        for values in (comparison.field.values, comparison.exact):
            light = (values * volumes)[self._used] + 1e-300
            offsets = self._centres - np.average(self._centres, axis=0, weights=light)
            variances.append(np.average(np.sum(offsets**2 + self._widths**2 / 12, axis=1), weights=light))
        return math.sqrt(variances[0] / variances[1]) if variances[1] else 1

    def probe(self, names: Sequence[str], anchor: Case) -> None:
        """Solve media beside `anchor`, so that forecasts from there are right to first order."""
        for name in names:
            self._compared(_changed(anchor, {name: _PROBE}))

    def explains(self, fit: Fit) -> bool:
        """Whether the result would no longer fail, if this were what it claimed to be."""
        comparison = replace(fit.comparison, field=fit.comparison.field.scaled(1 / fit.scale))
        lenient = replace(
            self.criteria, tolerance=max(self.criteria.tolerance, self.criteria.resolution / 10)
        )
        return (
            bool(comparison.include.any()) and self.noise.judge(comparison, lenient).status is not Status.FAIL
        )

    def _compared(self, case: Case) -> Comparison:
        if case not in self._comparisons:
            other = replace(
                self.recording, case=case, field=self.recording.field.scaled(self._reconversion(case))
            )
            self._comparisons[case] = compare(other, self.criteria, rtol=_RTOL)
        return self._comparisons[case]

    def _reconversion(self, case: Case) -> float:
        """What was absorbed became a fluence by way of the stated mua, so another mua gives another one."""
        absorbed = self.recording.setup.quantity in ("energy", "absorption")
        return self.recording.case.medium.mua / case.medium.mua if absorbed else 1

    def _cell_weights(self, comparison: Comparison) -> np.ndarray:
        values = comparison.field.values
        lit, weights = comparison.include & (values > 0), np.zeros(values.shape)
        if lit.any():
            regions = draw_regions(comparison.field.cells, values, lit)
            noises = self.noise.noises(replace(comparison, exact=values), regions)
            spread = np.min([noise.relative(regions.integral(values)) for noise in noises[-2:]], axis=0)
            spread = np.minimum(spread[regions.family == "cells"][regions.leaf_of], 1e3)
            limit = max(_WELL_FILLED, np.sort(spread)[:_FEWEST_CELLS][-1])
            weights[lit] = (spread <= limit) / np.hypot(spread, _MODEL_ERROR)
        return weights

    def _logs(self, case: Case) -> np.ndarray:
        comparison = self._compared(case)
        found, exact = (
            np.maximum(a[self._used], 1e-150) for a in (comparison.field.values, comparison.exact)
        )
        return np.log(found) - np.log(exact)

    def _rough(self, case: Case) -> np.ndarray:
        return rough_log_fluence(case, self._centres, self._widths) - math.log(self._reconversion(case))

    def _unforeseen(self, case: Case) -> np.ndarray:
        return self._logs(case) + self._rough(case)

    def _slopes(self, anchor: Case) -> np.ndarray:
        """The gradient of what diffusion theory misses, from secants to the other media; the nearest lead."""
        others = [case for case in self._comparisons if case.source == anchor.source and case != anchor]
        if not others:
            return np.zeros((3, self.cell_count))
        steps = np.array([_coordinates(case) for case in others]) - _coordinates(anchor)
        changes = np.array([self._unforeseen(case) for case in others]) - self._unforeseen(anchor)
        weights = 1 / (np.sum(steps**2, axis=1, keepdims=True) + _PROBE**2)
        return np.linalg.lstsq(weights * steps, weights * changes, rcond=1e-3)[0]

    def _weighted(self, logs: np.ndarray, scaled: bool) -> tuple[np.ndarray, float]:
        offset = float(np.average(logs, weights=self._weights**2)) if scaled else 0.0
        return (logs - offset) * self._weights, math.exp(np.clip(offset, -300, 300))


def _changed(case: Case, changes: dict[str, float]) -> Case:
    """Coefficients, and 1 − g, change by their logarithms; the source moves by transport free paths."""

    def factor(*names: str) -> float:
        return float(np.exp(np.clip(sum(changes.get(name, 0) for name in names), *_LOG_RANGE)))

    mua, mus, phase = (
        case.medium.mua * factor("mua", "lengths"),
        case.medium.mus * factor("mus", "lengths"),
        case.medium.phase,
    )
    if "g" in changes or "similar" in changes:
        g = float(np.clip(1 - (1 - anisotropy(case)) * factor("g", "similar"), *_G_RANGE))
        phase = Phase("hg", (g,))
        mus *= (1 - anisotropy(case)) / (1 - g) if "similar" in changes else 1
    shift = np.array([changes.get(name, 0) for name in SHIFTS]) / transport_coefficient(case)
    return shifted(case.with_medium(mua=mua, mus=mus, phase=phase), shift)


def _coordinates(case: Case) -> np.ndarray:
    """Those in which the logarithm of the fluence is most nearly linear."""
    return np.array([math.log(case.medium.mua), math.log(transport_coefficient(case)), anisotropy(case)])


def shift_between(case: Case, other: Case) -> np.ndarray:
    return np.subtract(other.source.emitters[0].position, case.source.emitters[0].position)


def shifted(case: Case, shift: np.ndarray) -> Case:
    moved = (replace(e, position=tuple(np.add(e.position, shift).tolist())) for e in case.source.emitters)
    return replace(case, source=Source(tuple(moved)))
