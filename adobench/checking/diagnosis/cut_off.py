"""Photons that are ended early, and whose weight is lost."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import optimize, special

from adobench.checking.diagnosis.causes import Cause, Suspect
from adobench.checking.diagnosis.evidence import Evidence
from adobench.checking.diagnosis.exhibit import Exhibit
from adobench.engines.diffusion import is_guided, light_by_path
from adobench.statistics.verdict import percent

_MODEL_ERROR = 0.35  # of the light that a cell loses
_BLUR = 0.15  # in the logarithm of the path: a weight that falls at each collision ends some paths sooner


def suspects(evidence: Evidence) -> Iterator[Suspect]:
    case, failures = evidence.case, evidence.failures()
    if not all(is_guided(case, each.comparison.observable, each.cells) for each in failures):
        return
    first = max(failures, key=lambda exhibit: exhibit.telling.sum())
    paths, light = light_by_path(case, first.comparison.observable, first.cells)
    # Points hold no light, so each counts by its precision.
    weights = first.exact * first.cells.volumes() * first.comparison.include
    if first.cells.are_points:
        weights = first.telling / np.maximum(first.spreads, 0.01) ** 2
    lost = 1 - np.average(first.found / np.maximum(first.exact, 1e-290), weights=weights + 1e-300)

    def excess(log_path: float) -> float:
        return float(np.average(_late_share(paths, light, log_path), weights=weights + 1e-300) - lost)

    ends = math.log(paths[0]), math.log(paths[-1])
    if not (0 < lost < 0.9 and excess(ends[0]) > 0 > excess(ends[1])):
        return
    longest = optimize.brentq(excess, *ends, xtol=1e-3)

    def mend(exhibit: Exhibit) -> Exhibit | None:
        if not is_guided(case, exhibit.comparison.observable, exhibit.cells):
            return None
        late = exhibit.exact * _late_share(
            *light_by_path(case, exhibit.comparison.observable, exhibit.cells), longest
        )
        return exhibit.expecting(exhibit.exact - late, _MODEL_ERROR * np.abs(late))

    weight = math.exp(-case.geometry.media[0].mua * math.exp(longest))
    share = weight if first.cells.are_points else float(lost)
    text = (
        f"energy is lost, {'about ' * first.cells.are_points}{percent(share)} of it, all from the longest "
        f"paths, "
        f"as by a weight cut-off without roulette. Photons seem to end after about {math.exp(longest):.2g} "
        f"mm, "
        f"at a weight of about {weight:.1g}; a limit on their steps or their time does the same"
    )
    yield Suspect(
        Cause("cut-off", text, {"lost": share, "path": math.exp(longest)}), evidence.mended(mend), 3
    )


def _late_share(paths: np.ndarray, light: np.ndarray, log_path: float) -> np.ndarray:
    late = np.tensordot(special.ndtr((np.log(paths) - log_path) / _BLUR), light, 1)
    total = light.sum(axis=0)
    return np.divide(late, total, out=np.ones(total.shape), where=total > 0)
