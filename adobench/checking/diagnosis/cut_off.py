"""Photons that are ended early, and whose weight is lost.

In a darker medium each photon has a power of its weight. Two such solutions give two moments of the weights
in each cell, and so the share of its light that faint photons bring.
"""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy import optimize, special

from adobench.checking.diagnosis.causes import Cause, Suspect
from adobench.checking.diagnosis.evidence import Evidence
from adobench.checking.diagnosis.exhibit import Exhibit
from adobench.checking.weights import with_weights_raised
from adobench.model.observables.fluence import absorption_coefficient
from adobench.statistics.verdict import percent

_MODEL_ERROR = 0.25  # of the light that a cell loses
_DEPTHS = (0.05, 25)  # the range of -ln(weight) at which photons may end
_SCALES = np.geomspace(1e-3, 1e3, 200)
_DARK = 0.05  # where a collision takes less of the weight, it matters little how that is dropped
_HELD = 2  # the dim cells lose at least so many times the share that the bright ones do


def suspects(evidence: Evidence) -> Iterator[Suspect]:
    media, failures = evidence.case.geometry.media, evidence.failures()
    first = max(failures, key=lambda exhibit: exhibit.telling.sum())
    if not (any(each.mua for each in media) and all(map(_has_weights, failures)) and first.telling.any()):
        return
    dim = first.telling & (first.exact <= np.quantile(first.exact[first.telling], 0.25))
    if not _HELD * abs(1 - first.ratio(~dim)) < 1 - first.ratio(dim):
        return
    stated = first.recording.setup.weighting
    is_dark = any(each.mua > _DARK * each.mut for each in media)
    for weighting in [stated] if stated else ["continuous", "discrete"][: 1 + is_dark]:
        yield _fitted(evidence, first, weighting)


def _fitted(evidence: Evidence, first: Exhibit, weighting: str) -> Suspect:
    mua = np.mean([each.mua for each in evidence.case.geometry.media])
    distribution = cache(lambda exhibit: _distribution(evidence, exhibit, weighting))

    def lost(exhibit: Exhibit, depth: float) -> np.ndarray:
        shape, scale = distribution(exhibit)
        return exhibit.exact * special.gammaincc(shape, depth / scale)

    def squares(log_depth: float) -> float:
        return float(np.sum(_less(first, lost(first, math.exp(log_depth))).deviations[first.telling] ** 2))

    # The misfit is flat where nothing is lost, so a scan comes first.
    start = min(np.log(np.geomspace(*_DEPTHS, 16)), key=squares)
    depth = math.exp(optimize.minimize_scalar(squares, bounds=(start - 0.4, start + 0.4)).x)
    share = (
        math.exp(-depth)
        if first.cells.are_points
        else first.light(lost(first, depth)) / first.light(first.exact)
    )
    text = (
        f"energy is lost, about {percent(share)} of it, all from the longest paths, as by a weight cut-off "
        "without roulette, or a roulette that does not raise the survivor's weight. Photons seem to end "
        f"after about {depth / mua:.2g} mm, at a weight of about {math.exp(-depth):.1g}; a limit on their "
        "steps or their time does the same"
    )
    exhibits = evidence.mended(
        lambda each: _less(each, lost(each, depth), _MODEL_ERROR) if _has_weights(each) else None, solves=True
    )
    return Suspect(Cause("cut-off", text, {"lost": share, "path": float(depth / mua)}), exhibits, 1.5)


def _has_weights(exhibit: Exhibit) -> bool:
    observable = exhibit.comparison.observable
    return bool(observable.axes) and exhibit.cells.are_steady and not observable.is_signed(exhibit.cells)


def _less(exhibit: Exhibit, lost: np.ndarray, doubt: float = 0.0) -> Exhibit:
    return exhibit.expecting(exhibit.exact - lost, doubt * np.minimum(lost, exhibit.exact - lost))


def _distribution(evidence: Evidence, exhibit: Exhibit, weighting: str) -> tuple[np.ndarray, np.ndarray]:
    """In each cell, the shape and the scale of the gamma distribution that -ln(weight) is taken to have."""
    case, logs = evidence.case, []
    for power in (1.5, 2):
        values = evidence.solved(exhibit, darker := with_weights_raised(case, weighting, power)).exact
        if exhibit.comparison.observable.name == "absorption":
            own, other = (absorption_coefficient(each, exhibit.cells) for each in (case, darker))
            values = values * np.divide(own, other, out=np.full(own.shape, 1 / power), where=other > 0)
        moment = np.divide(values, exhibit.exact, out=np.ones(values.shape), where=exhibit.exact > 1e-250)
        logs.append(-np.log(np.clip(moment, 1e-30, 1 - 1e-9)))
    scale = np.interp(logs[0] / logs[1], np.log1p(_SCALES / 2) / np.log1p(_SCALES), _SCALES)
    return logs[1] / np.log1p(scale), scale
