"""Photons that are ended early, and whose weight is lost.

A photon of the weight w would have w¹⁺ᵏ if mua were 1 + k times as large. Two such solutions give two moments
of the weights in each cell, and so the share of its light that faint photons bring.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import optimize, special

from adobench.checking.diagnosis.causes import Cause, Suspect
from adobench.checking.diagnosis.evidence import Evidence
from adobench.checking.diagnosis.exhibit import Exhibit
from adobench.checking.quiet_solver import with_media
from adobench.statistics.verdict import percent

_MODEL_ERROR = 0.25  # of the light that a cell loses
_DEPTHS = (0.05, 25)  # the range of -ln(weight) at which photons may end
_SCALES = np.geomspace(1e-3, 1e3, 200)
_HELD = 2  # the dim cells lose at least so many times the share that the bright ones do


def suspects(evidence: Evidence) -> Iterator[Suspect]:
    mua, failures = np.mean([each.mua for each in evidence.case.geometry.media]), evidence.failures()
    first = max(failures, key=lambda exhibit: exhibit.telling.sum())
    if not (mua and all(map(_has_weights, failures)) and first.telling.any()):
        return
    dim = first.telling & (first.exact <= np.quantile(first.exact[first.telling], 0.25))
    if not _HELD * abs(1 - first.ratio(~dim)) < 1 - first.ratio(dim):
        return
    distribution = cache(lambda exhibit: _distribution(evidence, exhibit))

    def lost(exhibit: Exhibit, depth: float) -> np.ndarray:
        shape, scale = distribution(exhibit)
        return exhibit.exact * special.gammaincc(shape, depth / scale)

    def squares(log_depth: float) -> float:
        return float(np.sum(_less(first, lost(first, math.exp(log_depth))).deviations[first.telling] ** 2))

    # The misfit is flat where nothing is lost, so a scan comes first.
    start = min(np.linspace(*np.log(_DEPTHS), 16), key=squares)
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
    yield Suspect(Cause("cut-off", text, {"lost": share, "path": float(depth / mua)}), exhibits, 1.5)


def _has_weights(exhibit: Exhibit) -> bool:
    observable = exhibit.comparison.observable
    return bool(observable.axes) and exhibit.cells.are_steady and not observable.is_signed(exhibit.cells)


def _less(exhibit: Exhibit, lost: np.ndarray, doubt: float = 0.0) -> Exhibit:
    return exhibit.expecting(exhibit.exact - lost, doubt * np.minimum(lost, exhibit.exact - lost))


def _distribution(evidence: Evidence, exhibit: Exhibit) -> tuple[np.ndarray, np.ndarray]:
    """In each cell, the shape and the scale of the gamma distribution that -ln(weight) is taken to have."""
    case, logs = evidence.case, []
    for factor in (1.5, 2):
        darker = with_media(case, [replace(each, mua=factor * each.mua) for each in case.geometry.media])
        values = evidence.solved(exhibit, darker).exact
        values = values / factor if exhibit.comparison.observable.name == "absorption" else values
        moment = np.divide(values, exhibit.exact, out=np.ones(values.shape), where=exhibit.exact > 1e-250)
        logs.append(-np.log(np.clip(moment, 1e-30, 1 - 1e-9)))
    scale = np.interp(logs[0] / logs[1], np.log1p(_SCALES / 2) / np.log1p(_SCALES), _SCALES)
    return logs[1] / np.log1p(scale), scale
