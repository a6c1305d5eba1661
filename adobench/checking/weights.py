"""The noise of a code with weights, whose photons are light where the light is dim. See docs/verdict.md.

A photon's weight is a product of albedos, so its square is the weight in a medium of the squared albedo.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from adobench.checking.comparison import Comparison
from adobench.checking.judgement import Judgement
from adobench.checking.noise import has_many_runs
from adobench.checking.quiet_solver import Solver, with_media
from adobench.checking.rough_solver import is_dear
from adobench.checking.roughness import cell_quanta
from adobench.model.case import Case
from adobench.model.geometry import Medium
from adobench.statistics.verdict import Status

_RTOL = 0.05
_SURVIVOR = 0.01  # the least weight that roulette is taken to leave a photon with
_FEWEST_PHOTONS = 10  # cells with less light than so many whole photons keep the bound from the count
_FEWEST_CONTRASTS = 8
_CONTRASTS_PER_FREEDOM = 2  # since they overlap
_PLAIN = 0.01  # the least difference that gets a second look
_DOUBTFUL = 0.7  # of the threshold for a failure
_SMOOTHED = 0.02  # of the scatter that weights would leave: the cells are not independent tallies
_HEAVY = 0.5
_CONFIDENCE = 0.97


class _Scatter(NamedTuple):
    bright: np.ndarray  # the cells in which whole photons would show
    where: np.ndarray  # those of them in which the scatter was measured
    shares: np.ndarray  # its variance there, over what the count allows, if light is tallied along paths
    least_shares: np.ndarray  # the same if it is tallied at collisions, which is grainier


def with_weights(judgement: Judgement, solve: Solver) -> Judgement:
    """The judgement again, with what weights imply, if the code has them or if a difference stands out."""
    weighting, comparison = judgement.recording.setup.weighting, judgement.comparison
    scatter = None if judgement.failed else _scatter(judgement)
    if scatter is None or not (
        (weighting and _is_worth_solving(judgement)) or _stands_out(judgement, scatter)
    ):
        return judgement
    implied = _mean_weights(comparison, weighting or "discrete", solve)
    source = f"their {weighting} weights" if weighting else "the weights that the scatter between cells shows"
    description = f"{judgement.noise.description}, and from {source}"
    noise = replace(
        judgement.noise, weights=_fitted(implied, scatter, bool(weighting)), description=description
    )
    # A second test gets half of the part of the false-alarm rate that the first left unspent.
    verdict = noise.judge(comparison, judgement.criteria.shared_by(1 if weighting else 2))
    is_smoothed = np.mean(scatter.shares / implied[scatter.where]) < _SMOOTHED
    if not is_smoothed and (weighting or verdict.status is Status.FAIL):
        return replace(judgement, noise=noise, verdict=verdict)
    if verdict.worst and verdict.worst.t > (1 if is_smoothed else _DOUBTFUL) * verdict.worst.threshold:
        withheld = replace(judgement.verdict, status=Status.INCONCLUSIVE, doubt=verdict.worst)
        return replace(judgement, verdict=withheld)
    return judgement


def _is_worth_solving(judgement: Judgement) -> bool:
    """In several layers it would double the time of a check, and seldom change a pass."""
    case, cells = judgement.comparison.case, judgement.comparison.field.cells
    is_slow = is_dear(case, cells) and len(case.stack.layers) > 1
    return not is_slow or judgement.verdict.status is not Status.PASS


def _scatter(judgement: Judgement) -> _Scatter | None:
    comparison, quantum = judgement.comparison, judgement.noise.quantum
    if quantum is None or comparison.unmodulated is not None or has_many_runs(comparison.field):
        return None
    if (quanta := cell_quanta(comparison)) is None:
        return None
    light = comparison.exact * comparison.field.cells.volumes() * comparison.to_energy
    bright = light > _FEWEST_PHOTONS * quantum
    where = bright & np.isfinite(quanta[0])
    enough = np.count_nonzero(where) >= _FEWEST_CONTRASTS
    return _Scatter(bright, where, *quanta[:, where] / quantum) if enough else None


def _stands_out(judgement: Judgement, scatter: _Scatter) -> bool:
    """Whether the result would fail if all of it were as quiet as its dim cells. This needs no solver."""
    comparison = judgement.comparison
    dim_share = float(np.mean(scatter.least_shares[_dimmer_half(comparison.exact[scatter.where])]))
    weights = np.where(scatter.bright, np.clip(dim_share, _SURVIVOR, 1), 1)
    plain = min(_PLAIN, judgement.criteria.resolution / 2)
    criteria = replace(judgement.criteria, tolerance=max(plain, judgement.criteria.tolerance))
    return replace(judgement.noise, weights=weights).judge(comparison, criteria).status is Status.FAIL


def _fitted(implied: np.ndarray, scatter: _Scatter, is_known: bool) -> np.ndarray:
    """Raised until they account for the most that the scatter may be, as roulette or whole photons would."""
    dim, heavy = _dimmer_half(implied[scatter.where]), implied[scatter.where] > _HEAVY
    # Where the photons are still heavy, any scatter beyond theory is the graininess of the tally.
    excess = (
        np.mean((scatter.shares / implied[scatter.where])[heavy])
        if heavy.sum() >= _FEWEST_CONTRASTS / 2
        else 1
    )
    shares = np.maximum(scatter.shares / max(float(excess), 1), scatter.least_shares)
    freedom = dim.size / _CONTRASTS_PER_FREEDOM
    most = float(np.mean(shares[dim]) * freedom / special.chdtri(freedom, _CONFIDENCE))
    if is_known and most < 1:  # other codes write the same formats, but this one has no whole photons
        most = float(np.mean(shares[dim]))
    weights = implied + max(most - float(np.mean(implied[scatter.where][dim])), _SURVIVOR)
    weights *= max(float(np.mean(shares / weights[scatter.where])), 1)
    return np.where(scatter.bright, weights, np.maximum(weights, 1))


def _dimmer_half(level: np.ndarray) -> np.ndarray:
    return np.argsort(level)[: (level.size + 1) // 2]


def _mean_weights(comparison: Comparison, weighting: str, solve: Solver) -> np.ndarray:
    """In each cell, a bound on the mean square of what a photon scores, over the mean."""
    case, observable, cells = comparison.case, comparison.observable, comparison.field.cells
    squared = with_weights_raised(case, weighting, 2)
    solved = solve(squared, observable, cells, _RTOL)
    second = (solved.value + solved.error) * observable.photon_share(squared, cells)
    first = comparison.exact * comparison.to_energy
    known = np.isfinite(second) & (first > 1e-250)
    return np.clip(np.divide(second, first, out=np.ones(cells.shape), where=known), 1e-9, 2)


def with_weights_raised(case: Case, weighting: str, power: float) -> Case:
    """The case in which each photon has this power of the weight that it has in the other."""

    def raised(medium: Medium) -> Medium:
        if weighting == "continuous" or not medium.mut:
            return replace(medium, mua=power * medium.mua)
        mus = medium.mut * (medium.mus / medium.mut) ** power
        return replace(medium, mua=max(medium.mut - mus, 0), mus=mus)

    return with_media(case, [raised(medium) for medium in case.geometry.media])
