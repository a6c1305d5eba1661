"""Fitting the exact solution to a run that failed, by turning a few dials of its case.

Exact solutions are dear, so each step is planned on a forecast: the nearest solution, changed as diffusion
theory says it would be, and corrected by how far that was off between the cases solved so far.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from adobench.base.errors import InputError
from adobench.checking.diagnosis.dials import Dial, Dials
from adobench.checking.diagnosis.evidence import Evidence, as_recorded, cost
from adobench.checking.diagnosis.exhibit import Exhibit
from adobench.engines.diffusion import is_guided, light_by_path
from adobench.model.case import Case

PROBE = 0.1
# How many new cases may be solved, by what a tally costs. Counting seconds would not be reproducible.
_BUDGET = (160, 24, 12, 8)
_INFINITE_BUDGET = 11  # there diffusion theory saves steps
_FEWEST_CELLS = 8
_ROUNDS = 6
_WORTH_A_ROUND = 0.93
_FORECAST_ERROR = 0.3  # of the change that it foresees
_FURTHEST = 7  # from the stated case, in a logarithm
_LONGEST_STEP = 1.2  # without diffusion theory
_OFF_THE_PATH = 0.05  # the weight of a solved case that these dials cannot reach
_DIMMEST = 0.05  # of the value found: without diffusion theory, a dimmer cell gives no useful slope


@dataclass(frozen=True, eq=False)
class Fit:
    point: np.ndarray
    case: Case
    factor: float  # the result over the exact values of `case`
    misfit: float  # the mean square residual, in units of the noise
    hope: float  # the least that the misfit may turn out to be, if this is a forecast


class Fitter:
    """Weighted least squares in log(found / exact), over the well-filled cells of the cheapest tallies."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence, self.exhibits = evidence, _cheapest(evidence)
        self.case, self.dials = evidence.case, Dials(evidence.case, [each.cells for each in self.exhibits])
        self._guided = [
            is_guided(self.case, each.comparison.observable, each.cells) for each in self.exhibits
        ]
        self.is_guided = all(self._guided)
        self.cost = max(map(cost, self.exhibits))
        self.budget = _INFINITE_BUDGET if self.is_guided and not self.case.is_layered else _BUDGET[self.cost]
        weights = [_weights(each) for each in self.exhibits]
        self._used = [each > 0 for each in weights]
        counts = np.array([used.sum() for used in self._used])
        self._weights = np.concatenate(
            [w[w > 0] / max(n, 1) ** 0.25 for w, n in zip(weights, counts, strict=True)]
        )
        self._weights /= math.sqrt(np.sqrt(counts).sum() or 1)
        self._scales = np.repeat([bool(each.comparison.observable.axes) for each in self.exhibits], counts)
        self._solved: dict[tuple[float, ...], tuple[np.ndarray, np.ndarray]] = {}
        self._paid_for: set[Hashable] = {_tables(self.case)}
        self.origin = np.zeros(len(self.dials.numbers))

    @property
    def cell_count(self) -> int:
        return self._weights.size

    def trial(self, point: np.ndarray, *, scaled: bool = False) -> Fit | None:
        """How well the case there fits as it is, or times the best constant. None if it can't be solved."""
        case = self.dials.case_at(point)
        if (key := tuple(point)) not in self._solved:
            if _tables(case) not in self._paid_for and self.budget <= 0:
                return None
            self.budget -= _tables(case) not in self._paid_for
            self._paid_for.add(_tables(case))
            try:
                logs = self._logs(case)
            except InputError:
                return None
            self._solved[key] = logs, logs + self._rough(case)
        residuals, factor = self._weighted(self._solved[key][0], scaled)
        return Fit(point, case, factor, float(residuals @ residuals), float(residuals @ residuals))

    def glance(self, point: np.ndarray, *, scaled: bool = False) -> Fit | None:
        """A trial that leaves the budget as it was."""
        budget, self.budget = self.budget, 1
        fit = self.trial(point, scaled=scaled)
        self.budget = budget
        return fit

    def best_solved(self, *, scaled: bool) -> Fit:
        fits = [self.trial(np.array(point), scaled=scaled) for point in [self.origin, *self._solved]]
        return min((fit for fit in fits if fit), key=lambda fit: fit.misfit)

    def forecast(self, dials: Sequence[Dial], anchor: Fit, *, scaled: bool) -> Fit:
        """The best case that these dials can reach, judged from a solved one, without a new solution."""
        directions = np.array([self.dials.direction(dial) for dial in dials])
        start = np.linalg.lstsq(directions.T, anchor.point)[0]
        logs, unforeseen = self._solved[tuple(anchor.point)]
        slopes = self._slopes(anchor.point, directions)

        def foreseen(turns: np.ndarray) -> np.ndarray:
            point = turns @ directions
            return unforeseen + (point - anchor.point) @ slopes - self._rough(self.dials.case_at(point))

        reach = _FURTHEST if self.is_guided else _LONGEST_STEP
        bounds = start - reach, start + reach
        turns = optimize.least_squares(
            lambda turns: self._weighted(foreseen(turns), scaled)[0],
            start,
            bounds=bounds,
            ftol=1e-3,
            max_nfev=20,
        ).x
        ahead = foreseen(turns)
        residuals, factor = self._weighted(ahead, scaled)
        change = self._weighted(ahead - logs, scaled)[0]
        left = float(np.linalg.norm(residuals))
        hope = max(left - _FORECAST_ERROR * float(np.linalg.norm(change)), 0)
        if np.abs(turns - start).max() > 0.99 * reach and left**2 < anchor.misfit / 2:
            hope = 0  # it is still on its way
        point = turns @ directions
        return Fit(point, self.dials.case_at(point), factor, left**2, hope**2)

    def fit(self, dials: Sequence[Dial], start: Fit, *, scaled: bool, to_beat: float) -> Fit | None:
        """Solve at `start`, and then where the forecast from the best so far says, while there is hope."""
        best = self.trial(start.point, scaled=scaled)
        for _ in range(_ROUNDS - 1):
            if best is None:
                break
            ahead = self.forecast(dials, best, scaled=scaled)
            is_hopeless = ahead.hope > to_beat and ahead.misfit > best.misfit / 2
            if ahead.misfit > _WORTH_A_ROUND * best.misfit or is_hopeless:
                break
            if (fit := self.trial(ahead.point, scaled=scaled)) is None:
                break
            best = min(best, fit, key=lambda each: each.misfit)
        if best and len(dials) == 1 and dials[0].name == "thickness" and not self.cost and not scaled:
            return self._across_kinks(best)
        return best

    def _across_kinks(self, start: Fit) -> Fit:
        """A face that passes the edge of a bin bends the misfit, and a forecast does not see beyond that."""

        def at(share: float) -> Fit:
            return self.glance(share * start.point) or start

        options = {"xatol": 0.003, "maxiter": 12}
        share = optimize.minimize_scalar(lambda x: at(x).misfit, bounds=(0.6, 1.5), options=options).x
        return min(start, at(share), key=lambda each: each.misfit)

    def rough_misfit(self, case: Case, factor: float = 1.0) -> float:
        """By diffusion theory alone, for a case that no dial reaches."""
        logs = self._logs(self.case) + self._rough(self.case) - self._rough(case) - math.log(factor)
        return float(np.sum(self._weighted(logs, False)[0] ** 2))

    def _logs(self, case: Case) -> np.ndarray:
        logs = []
        for exhibit, used, guided in zip(self.exhibits, self._used, self._guided, strict=True):
            solved = self._evidence.solved(exhibit, case)
            found = np.where(solved.found[used] == 0, 1e-150, solved.found[used])
            ratio = solved.exact[used] / found
            least = 1e-150 if guided else _DIMMEST
            logs.append(-np.log(np.where(np.abs(ratio) > least, ratio, least) + 0j))
        return np.concatenate(logs)

    def _rough(self, case: Case) -> np.ndarray:
        logs = []
        for exhibit, used, guided in zip(self.exhibits, self._used, self._guided, strict=True):
            light = np.ones(used.shape)
            if guided:
                light = light_by_path(case, exhibit.comparison.observable, exhibit.cells)[1].sum(axis=0)
            light = light * as_recorded(exhibit.recording.setup.quantity, self.case, case)
            logs.append(np.log(np.maximum(light[used], 1e-150)))
        return np.concatenate(logs)

    def _slopes(self, anchor: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """The gradient of what diffusion theory misses, from secants to solved cases; the nearest lead."""
        points = np.array(list(self._solved))
        changes = np.array([each for _, each in self._solved.values()]) - self._solved[tuple(anchor)][1]
        steps = points - anchor
        off = np.linalg.norm(points - points @ np.linalg.pinv(directions) @ directions, axis=1) > 1e-9
        weights = (np.where(off, _OFF_THE_PATH, 1) / (np.sum(steps**2, axis=1) + (PROBE / 4) ** 2))[:, None]
        return np.linalg.pinv(weights * steps, 1e-7) @ (weights * changes)

    def _weighted(self, logs: np.ndarray, scaled: bool) -> tuple[np.ndarray, float]:
        offset = 0.0
        if scaled and self._scales.any():
            offset = float(np.average(logs.real, weights=self._scales * self._weights**2))
        residuals = (logs - offset * self._scales) * self._weights
        return residuals.view(float), math.exp(np.clip(offset, -300, 300))  # both parts of each


def _cheapest(evidence: Evidence) -> list[Exhibit]:
    """The tallies up to the least cost at which they show the failure, and how light spreads."""
    for most in sorted(set(map(cost, evidence.small))):
        chosen = [each for each in evidence.small if cost(each) <= most]
        spread = [each for each in chosen if set(each.cells.bounds) - {"angle", "layer"}]
        if sum(each.telling.sum() for each in spread) >= _FEWEST_CELLS and set(chosen) & set(
            evidence.failures()
        ):
            break
    if most:  # of the dear ones, two are enough
        dear = sorted(
            (each for each in chosen if cost(each) == most), key=lambda each: each not in evidence.failures()
        )
        chosen = [each for each in chosen if each not in dear[2:]]
    return chosen


def _weights(exhibit: Exhibit) -> np.ndarray:
    """From the noise of the values found, however far from them the stated case is."""
    ratio = exhibit.ratio()
    own = exhibit.divided(ratio) if ratio and not 0.2 < ratio < 5 else exhibit
    own = own.changed(exact=own.found, allowance=own.rounding + np.abs(own.found) * exhibit.bias_share)
    lit = own.found != 0 if exhibit.comparison.observable.is_signed(own.cells) else own.found > 0
    return np.where(own.telling & lit, 1 / own.spreads, 0)


def _tables(case: Case) -> Hashable:
    """In an infinite medium, another unit of length or place of the source shares the solver's tables."""
    if case.is_layered or not case.medium.mua:
        return case
    sizes = tuple(f"{(emitter.size or 0) * case.medium.mut:.10g}" for emitter in case.source.emitters)
    return f"{case.medium.mus / case.medium.mua:.10g}", case.medium.phase, case.medium.n, sizes
